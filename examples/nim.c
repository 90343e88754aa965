/* Nim against the machine: whoever takes the last match wins. */
#include <stdio.h>

static int rows[3] = {3, 5, 7};

static int show(void) {
    for (int row = 0; row < 3; row++) {
        putchar('a' + row);
        putchar(' ');
        for (int i = 0; i < rows[row]; i++) putchar('|');
        putchar('\n');
    }
    return rows[0] | rows[1] | rows[2];
}

/* The next character that is not white space. */
static int next(void) {
    int c;
    do c = getchar(); while (c != EOF && c <= ' ');
    return c;
}

/* It leaves rows whose exclusive or is 0, if it can, and else takes one match and hopes. */
static void reply(void) {
    int sum = rows[0] ^ rows[1] ^ rows[2], row = 0;
    while (sum ? (rows[row] ^ sum) >= rows[row] : !rows[row]) row++;
    int count = sum ? rows[row] - (rows[row] ^ sum) : 1;
    rows[row] -= count;
    fputs("I take ", stdout);
    putchar('a' + row);
    putchar('0' + count);
    putchar('\n');
}

int main(void) {
    while (show()) {
        fputs("Your move, such as b2: ", stdout);
        int letter = next(), digit = next();
        int row = letter - 'a', count = digit - '0';
        if (digit == EOF) return 0;
        if (row < 0 || row > 2 || count < 1 || count > rows[row]) {
            puts("There are not so many there.");
            continue;
        }
        rows[row] -= count;
        if (!show()) return puts("You win!") < 0;
        reply();
    }
    puts("I win.");
}
