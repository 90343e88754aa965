/* A light that runs along the LEDs, and turns round while a button is down. */
#include <bchdl.h>

int main(void) {
    for (unsigned led = 0;; led += bchdl_inputs() & BCHDL_BUTTON(0) ? -1 : 1) {
        bchdl_set_outputs(BCHDL_LED(led % 4));
        bchdl_wait(250);
    }
}
