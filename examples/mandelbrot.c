/* The Mandelbrot set, in fixed-point arithmetic. */
#include <stdio.h>

enum { ONE = 1 << 8, DEEPEST = 16 };

/* The machine multiplies by adding, which is quicker without the ones of a negative number. */
static int times(int a, int b) {
    unsigned product = (unsigned)(a < 0 ? -a : a) * (unsigned)(b < 0 ? -b : b) / ONE;
    return (a < 0) == (b < 0) ? (int)product : -(int)product;
}

static int depth(int cx, int cy) {
    int x = cx, y = cy, n = 0;
    for (; n < DEEPEST; n++) {
        int xx = times(x, x), yy = times(y, y);
        if (xx + yy > 4 * ONE) break;
        y = 2 * times(x, y) + cy;
        x = xx - yy + cx;
    }
    return n;
}

int main(void) {
    for (int y = -280; y <= 280; y += 28) {
        for (int x = -540; x <= 180; x += 12) putchar("  ..::--==++**%%@"[depth(x, y)]);
        putchar('\n');
    }
}
