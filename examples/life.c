/* Conway's Life: a glider and a blinker on a small torus. */
#include <stdio.h>

enum { ROWS = 8, COLUMNS = 16, GENERATIONS = 12 };

/* A row is the bits of one word, so a generation works on whole rows at once. */
static unsigned field[ROWS] = {0x0002, 0x0004, 0x0007, 0, 0, 0x1c00};

static unsigned turn(unsigned row, int by) {
    return (row << by | row >> (COLUMNS - by)) & ((1u << COLUMNS) - 1);
}

static void advance(void) {
    unsigned above = field[ROWS - 1], first = field[0];
    for (int y = 0; y < ROWS; y++) {
        unsigned rows[3] = {above, field[y], y + 1 < ROWS ? field[y + 1] : first};
        /* The bits of each column's count of the nine cells, and whether it has passed 7. */
        unsigned ones = 0, twos = 0, fours = 0, eights = 0;
        for (int i = 0; i < 3; i++) {
            unsigned cells[3] = {turn(rows[i], 1), rows[i], turn(rows[i], COLUMNS - 1)};
            for (int j = 0; j < 3; j++) {
                unsigned carry = ones & cells[j], more = twos & carry;
                eights |= fours & more;
                ones ^= cells[j], twos ^= carry, fours ^= more;
            }
        }
        above = field[y];
        field[y] = ~eights & ((ones & twos & ~fours) | (above & ~ones & ~twos & fours));
    }
}

int main(void) {
    for (int generation = 0; generation < GENERATIONS; generation++) {
        for (int y = 0; y < ROWS; y++) {
            for (int x = 0; x < COLUMNS; x++) putchar(field[y] >> x & 1 ? '#' : '.');
            putchar('\n');
        }
        putchar('\n');
        advance();
    }
}
