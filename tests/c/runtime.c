/* The heap, atomics and ungetc, to hold against the host's. */
#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BLOCKS 12

#define EXERCISE(type)                                                                             \
    do {                                                                                           \
        static _Atomic type shared = 5;                                                            \
        static type plain = 9;                                                                     \
        type expected = 1;                                                                         \
        shared++; shared -= 2; shared |= 64; shared ^= 3; shared &= 0x7e; shared *= 3;             \
        printf("%d ", atomic_compare_exchange_strong(&shared, &expected, 2));                      \
        printf("%d ", atomic_compare_exchange_strong(&shared, &expected, 2));                      \
        printf("%d %d ", (int)expected, (int)atomic_exchange(&shared, 8));                         \
        printf("%d ", (int)__sync_add_and_fetch(&plain, 4));                                       \
        printf("%d ", (int)__sync_val_compare_and_swap(&plain, 13, 1));                            \
        printf("%d %d\n", (int)shared, __sync_bool_compare_and_swap(&plain, 1, 2));                \
    } while (0)

/* Counts the blocks that are misaligned, or that have lost their contents. */
static int churn(void) {
    static unsigned char *blocks[BLOCKS];
    static size_t sizes[BLOCKS];
    unsigned seed = 1;
    int faults = 0;
    for (int round = 0; round < 400; round++) {
        seed = seed * 1103515245 + 12345;
        int slot = (seed >> 8) % BLOCKS, kind = seed >> 30;
        size_t size = (seed >> 16) % 90 + 1, alignment = kind == 1 ? 64 : _Alignof(max_align_t);
        size_t kept = kind < 2 ? 0 : size < sizes[slot] ? size : sizes[slot];
        for (size_t i = 0; i < sizes[slot]; i++) faults += blocks[slot][i] != slot + 1;
        if (kind < 2) free(blocks[slot]);
        blocks[slot] = kind == 0 ? calloc(size, 1) : kind == 1 ? aligned_alloc(64, size) : realloc(blocks[slot], size);
        for (size_t i = 0; i < (kind == 0 ? size : kept); i++) faults += blocks[slot][i] != (kind ? slot + 1 : 0);
        volatile uintptr_t address = (uintptr_t)blocks[slot];
        faults += address % alignment != 0;
        memset(blocks[slot], slot + 1, sizes[slot] = size);
    }
    return faults;
}

int main(void) {
    static _Atomic struct { char bytes[3]; } odd;
    static _Atomic double real = 1.5;
    static atomic_flag flag = ATOMIC_FLAG_INIT;
    volatile size_t huge = -1;
    int number = 0;
    EXERCISE(unsigned char);
    EXERCISE(short);
    EXERCISE(int);
    EXERCISE(long long);
    odd = atomic_load(&odd);
    real += 1;
    printf("%d %d", (int)(2 * real), atomic_flag_test_and_set(&flag));
    printf(" %d\n", atomic_flag_test_and_set(&flag));
    printf("%d faults, %d\n", churn(), !malloc(huge));
    if (scanf("%d", &number) == 1) ungetc('Q', stdin);
    for (int i = 0; i < 3; i++) putchar(getchar());
}
