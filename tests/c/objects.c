/* Variables of each kind, for the debugger and the page. */
enum colour { RED, GREEN };
struct node { short value; unsigned flag : 3; struct node *next; enum colour colour; };

short small = -2;
long long big = 5000000000;
float half = 1.5f;
char word[] = "abc";
unsigned large = 4000000000u;
short grid[2][2] = {{1, 2}, {3, -4}};
struct node tail = {9, 1, 0, RED}, head = {-1, 5, &tail, GREEN};

int main(void) {
    const char *text = word;
    for (int i = 0; i < 3; i++) {
        half += 0.25f;
    }
    return !(small + big + large + *text + grid[1][1] + head.value);
}
