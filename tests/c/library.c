/* Uses much of C and of its library, in ways that print the same on any machine. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node {
    struct node *next;
    short value;
    signed char small;
};

static jmp_buf escape;
static volatile int64_t big = -1234567890123456789;
static volatile double real = 2.5;
static _Thread_local int local = 41;
static int before;

__attribute__((constructor)) static void first(void) { before = 7; }
static void last(void) { puts("bye"); }
static int order(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

static const char *kind(int c) {
    switch (c) {
    case 0: return "zero";
    case 1: return "one";
    case 2: return "two";
    case 3: return "three";
    case 4: longjmp(escape, c);
    default: return "many";
    }
}

int main(void) {
    struct node *list = NULL;
    int numbers[8], count = 0, c;
    char word[20];
    atexit(last);
    while (count < 8 && scanf("%d", &numbers[count]) == 1) count++;
    qsort(numbers, count, sizeof *numbers, order);
    for (int i = 0; i < count; i++) {
        struct node *node = malloc(sizeof *node);
        *node = (struct node){list, (short)numbers[i], (signed char)numbers[i]};
        list = node;
    }
    for (struct node *next; list; list = next) {
        printf("%6d %4d %08x\n", list->value, list->small, (unsigned)(list->value >> 3));
        next = list->next;
        free(list);
    }
    while ((c = getchar()) != EOF) putchar(toupper(c));
    printf("%" PRId64 " %" PRIu64 " %" PRIx64 "\n", big / 1000003, (uint64_t)big % 97, (uint64_t)big * 31 >> 7);
    printf("%.6f %g %e\n", sqrt(real), (double)((float)real / 8.0f), real * 1e10);
    snprintf(word, sizeof word, "%-6s|%+d", "left", ++local + before);
    errno = 0;
    strtol("99999999999999999999999", NULL, 10);
    printf("%s %d %d %d\n", word, (int)strlen(word), errno == ERANGE, fibonacci(9));
    if (setjmp(escape) == 0)
        for (int i = 0;; i++) puts(kind(i));
    return 0;
}
