/* Conversions of printf and scanf, to hold against the host's. With LARGE, those of the large ones too. */
#include <stdio.h>
#include <string.h>

#define EACH(format, value) printf("[%" format "|%6" format "|%-6" format "|%06" format "|%.3" format "|%8.4" format "]\n", value, value, value, value, value, value)
#define SCAN(text, format, type, shown)                                                            \
    do {                                                                                           \
        type value = 0;                                                                            \
        int used = -1, count = sscanf(text, format "%n", &value, &used);                           \
        printf("%d %d " shown "\n", count, used, value);                                           \
    } while (0)

int main(void) {
    static const int numbers[] = {0, 7, -7, 255, 123456789, -2147483647 - 1};
    static const char *const texts[] = {"", " ", "12", " -12x", "+", "0x1f", "017", "x", "99999 1", "1.5e3z", ".5", "-inf", "e1"};
    char word[16] = "", set[16] = "", buffer[40], block[40];
    int count = 0;
    short small = 0;
    for (unsigned i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        int n = numbers[i];
        EACH("d", n), EACH("u", n), EACH("x", n), EACH("X", n), EACH("o", n), EACH("hd", n), EACH("hhu", n);
        printf("%+d % d %#x %#o %#08X %.0d %+05d %*d %-*d| %.*d\n", n, n, n, n, n, n, n, -4, n, 4, n, -1, n);
#ifdef LARGE
        EACH("lld", n * 1000000007LL), EACH("f", n / 8.0), EACH("e", n / 3.0), EACH("g", n / 7.0);
#endif
    }
#ifdef LARGE
    /* Ties, carries into a new digit, digits past the 17th, and the ends of the range. */
    static const double reals[] = {-0.0, 0.1, 0.125, 2.5, 2.675, 9.995, 99999.95, 0.000099999996, 1e23, 1.7976931348623157e308, 5e-324, __builtin_inf()};
    for (unsigned i = 0; i < sizeof reals / sizeof *reals; i++) {
        double x = reals[i];
        printf("%.0f %.2f %.20f %#.0f %+08.1E %.0e %g %.17g %-9.2G|%#.3g\n", x, x, x, x, x, x, x, x, x, x);
    }
    for (unsigned i = 0; i < sizeof reals / sizeof *reals; i++) {
        double x = reals[i];
        printf("%a %A %.0a %.3a %#.0a %+024.2a %-12.1a| %.15a\n", x, x, x, x, x, x, x, x);
    }
    printf("%3$.20f %1$d %2$lld %4$*1$.*1$s %3$a\n", 3, 1LL << 40, 0.1, "abcdef");
    printf("%d ", sscanf("1 2", "%2$d %1$hd", &small, &count));
    printf("%d %d\n", small, count);
    printf("%llu %#llx %llo %+lld\n", -1ULL, 1ULL << 63, -1ULL, -9223372036854775807LL - 1);
#endif
    printf("%5s|%-5s|%.2s|%c|%3c|%%|%zu|%ld%n%hn\n", "ab", "cd", "efg", 'h', 'i', strlen(word), 5L, &count, &small);
    printf("%d %d\n", count, small);
    count = snprintf(buffer, 4, "%d", 123456);
    printf("%d %s\n", count, buffer);
    for (unsigned i = 0; i < sizeof texts / sizeof *texts; i++) {
        SCAN(texts[i], "%d", int, "%d");
        SCAN(texts[i], "%i", int, "%d");
        SCAN(texts[i], "%3hx", unsigned short, "%d");
        SCAN(texts[i], " %c", char, "%d");
#ifdef LARGE
        SCAN(texts[i], "%lf", double, "%g");
        SCAN(texts[i], "%f", float, "%g");
        SCAN(texts[i], "%lld", long long, "%lld");
#endif
    }
    count = sscanf("skip one, a-c]d 5%", "%*s %3s, %[]a-c-]d %hd%%", word, set, &small);
    printf("%d %s %s %d\n", count, word, set, small);
    for (volatile int from = 0; from < 5; from++) {
        memset(block, '.', sizeof block), memset(block + from, 'a' + from, 15 + 3 * from);
        memset(buffer, 0, sizeof buffer), memcpy(buffer, block + from, 30 + from);
        puts(buffer);
    }
}
