/* What a debugger easily gets wrong. corners-other.c has a second `count`. */
#include <stdint.h>

enum colour { RED, GREEN = -3 };

volatile enum colour colour = GREEN;
volatile uint8_t bytes[4] = {65, 0, 200, 3};
volatile float large = 16777216.0f;
volatile char accented[] = "héllo";
volatile short many[300] = {1};
volatile struct __attribute__((packed)) { char c; int a : 3; unsigned b : 31; } packed = {'x', -1, 0x7eadbeef};
volatile struct { int k; union { int p; short q; }; } nested = {1, {2}};
static _Thread_local volatile int own = 77;
static volatile int count = 11;

int other(void);

__attribute__((noinline)) long long halve(long long total, int parts) {
    return total >> parts;
}

__attribute__((noinline)) int fill(int n) {
    volatile int x = 20, grid[n][n + 1];
    for (int i = 0; i < n; i++) for (int j = 0; j <= n; j++) grid[i][j] = 10 * i + j;
    {
        volatile int x = -1;
        many[299] = x + count++ + grid[1][2];
    }
    return x + own++;
}

int main(void) {
    volatile long long total = 5000000000;
    volatile int two = 2;
    int sum = (int)halve(total, two) + fill(two) + other();
    return !(sum + colour + bytes[0] + *(volatile char *)&large + accented[0] + packed.c + nested.k);
}
