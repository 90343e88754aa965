/* A program to start from: the first ten squares. */
#include <stdio.h>

int main(void) {
    for (int n = 1; n <= 10; n++) printf("%d squared is %d\n", n, n * n);
}
