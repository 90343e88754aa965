/* The start-up code, and what picolibc needs of a system. */
#include <errno.h>
#include <stddef.h>
#include <stdio.h>

#define SERVICE(number, reg) ".insn i 0x0b, " #number ", " reg ", x0, 0\n"
#define WEAK __attribute__((weak, used))

/* bchdl sets sp, and the image holds the data where it belongs. The halt is service 0. Any other
   status ends in an instruction that faults, so that a board shows it. */
__asm__(".section .text.start, \"ax\"\n"
        ".globl _start, _exit\n"
        ".type _start, @function\n"
        ".type _exit, @function\n"
        "_start:\n"
        ".option push\n"
        ".option norelax\n"
        "    lui gp, %hi(__global_pointer$)\n"
        "    addi gp, gp, %lo(__global_pointer$)\n"
        ".option pop\n"
        "    lui tp, %hi(__tls_base)\n"
        "    addi tp, tp, %lo(__tls_base)\n"
        "    lui s0, %hi(__init_array_start)\n"
        "    addi s0, s0, %lo(__init_array_start)\n"
        "1:  lw a0, 0(s0)\n"
        "    beqz a0, 2f\n"
        "    jalr a0\n"
        "    addi s0, s0, 4\n"
        "    j 1b\n"
        "2:  mv a1, s0\n" /* no arguments: argv[0] is that last 0 */
        "    call main\n"
        "    call exit\n"
        "_exit:\n"
        "    bnez a0, 3f\n" SERVICE(0, "x0") "3:  .insn i 0x0b, 0, x0, x0, 1\n"
        ".text");

static int put(char byte, FILE *file) {
    register unsigned a0 __asm__("a0") = (unsigned char)byte;
    (void)file;
    __asm__ volatile(SERVICE(1, "x0") : : "r"(a0));
    return (int)a0;
}

/* At end of input the machine reads nothing, so a byte keeps the value that it had. Input has
   ended when all four bytes of this mark stay as they were. Its first is never part of UTF-8. */
#define MARK 0x9b27e8c1u

static int get(FILE *file) {
    static unsigned ahead, count;
    int byte;
    (void)file;
    while (count < 32 && ahead == (MARK & ~(~0u << count))) {
        register unsigned a0 __asm__("a0") = MARK >> count & 0xff;
        __asm__ volatile(SERVICE(2, "x0") : "+r"(a0));
        ahead |= a0 << count;
        count += 8;
    }
    if (ahead == MARK) {
        ahead = count = 0;
        return _FDEV_EOF;
    }
    byte = ahead & 0xff;
    ahead >>= 8;
    count -= 8;
    return byte;
}

static FILE _input = FDEV_SETUP_STREAM(NULL, get, NULL, _FDEV_SETUP_READ);
static FILE _output = FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE);
WEAK FILE *const stdin = &_input;
WEAK FILE *const stdout = &_output;
WEAK FILE *const stderr = &_output;

/* Services 6 and 7 give the ends of the heap. Only a program that holds them gets one. */
WEAK void *sbrk(ptrdiff_t more) {
    static size_t used;
    char *start, *end;
    __asm__(SERVICE(6, "%0") SERVICE(7, "%1") : "=r"(start), "=r"(end));
    if (used + (size_t)more > (size_t)(end - start)) {
        errno = ENOMEM;
        return (void *)-1;
    }
    start += used;
    used += (size_t)more;
    return start;
}

WEAK int write(int descriptor, const void *bytes, size_t count) {
    size_t i;
    if (descriptor != 1 && descriptor != 2) {
        errno = EBADF;
        return -1;
    }
    for (i = 0; i < count; i++) put(((const char *)bytes)[i], NULL);
    return (int)count;
}

/* One byte at a time, for nothing says whether another is waiting. */
WEAK int read(int descriptor, void *bytes, size_t count) {
    int byte;
    if (descriptor != 0) {
        errno = EBADF;
        return -1;
    }
    if (count == 0 || (byte = get(NULL)) < 0) return 0;
    *(char *)bytes = (char)byte;
    return 1;
}

/* For abort() and raise(), which so end with the status that a shell would show. */
void _exit(int status) __attribute__((noreturn));

WEAK int getpid(void) { return 1; }

WEAK int kill(int process, int signal) {
    (void)process;
    _exit(128 + signal);
}
