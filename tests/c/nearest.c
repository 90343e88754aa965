/* Reads a number from each line, with strtod, strtof and sscanf, to hold against the host's. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    static char line[2000];
    while (fgets(line, sizeof line, stdin)) {
        unsigned long long double_bits, scanned_bits;
        unsigned float_bits;
        char *end;
        double scanned = 7;
        errno = 0;
        double value = strtod(line, &end);
        int is_out_of_range = errno == ERANGE;
        float single = strtof(line, NULL);
        int count = sscanf(line, "%lf", &scanned);
        memcpy(&double_bits, &value, sizeof value);
        memcpy(&scanned_bits, &scanned, sizeof scanned);
        memcpy(&float_bits, &single, sizeof single);
        printf("%llx %d %d %x %d %llx\n", double_bits, (int)(end - line), is_out_of_range, float_bits, count, scanned_bits);
    }
}
