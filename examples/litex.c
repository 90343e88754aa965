/* Uses the UART, the timer and the GPIO of litex_soc.py, which writes csr.h. */
#include "csr.h"

#define REGISTER(name) (*(volatile unsigned *)CSR_##name##_ADDR)

static void print(const char *text) {
    while (*text) {
        while (REGISTER(UART_TXFULL)) {}
        REGISTER(UART_RXTX) = *text++;
    }
}

static unsigned clocks_left(void) {
    REGISTER(TIMER0_UPDATE_VALUE) = 1;
    return REGISTER(TIMER0_VALUE);
}

int main(void) {
    REGISTER(TIMER0_LOAD) = 100000000;
    REGISTER(TIMER0_EN) = 1;
    unsigned before = clocks_left();
    print("LiteX ");
    print(clocks_left() < before ? "ticks\n" : "stands\n");
    REGISTER(LEDS_OUT) = 0xa5;
}
