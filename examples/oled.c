/* Draws a pattern on an SSD1306 display, by I2C: SCL is line 0, and SDA is line 1. */
#include <bchdl.h>

#ifndef BYTES
#define BYTES 1024 /* 128 by 64 dots */
#endif

enum { ADDRESS = 0x3c, SCL = BCHDL_LINE(0), SDA = BCHDL_LINE(1) };

/* Lets the clock go, and waits while a slow device holds it low. Gives the level of SDA. */
static unsigned rise(unsigned pull) {
    unsigned lines;
    bchdl_set_outputs(SCL | pull);
    bchdl_set_outputs(pull);
    while (!((lines = bchdl_lines()) & SCL)) {}
    return lines & SDA;
}

/* C is slow enough for the bus without a delay. */
static unsigned pulse(unsigned level) {
    unsigned pull = level ? 0 : SDA, seen = rise(pull);
    bchdl_set_outputs(SCL | pull);
    return seen;
}

static unsigned missed; /* a byte was not acknowledged */

static void send(unsigned byte) {
    for (unsigned bit = 0x80; bit; bit >>= 1) pulse(byte & bit);
    missed |= pulse(1);
}

static void start(void) {
    bchdl_set_outputs(SDA);
    bchdl_set_outputs(SCL | SDA);
    send(2 * ADDRESS);
}

static void stop(void) {
    rise(SDA);
    bchdl_set_outputs(0);
}

int main(void) {
    /* Commands follow: charge pump on, fill row by row, display on. */
    static const unsigned commands[] = {0x00, 0x8d, 0x14, 0x20, 0x00, 0xaf};
    start();
    for (unsigned i = 0; i < sizeof commands / sizeof *commands; i++) send(commands[i]);
    stop();
    if (!missed) {
        start();
        send(0x40); /* dots follow */
        for (unsigned left = BYTES; left--;) send(left);
        stop();
    }
    bchdl_set_outputs(missed ? BCHDL_LED(0) : 0);
}
