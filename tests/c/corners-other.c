/* A static with the name of one in corners.c. */
static volatile int count = 500;

int other(void) {
    count++;
    return count;
}
