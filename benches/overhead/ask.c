/* A solution that asks as many questions as it is told to, each after the answer to the last. */
#include <stdio.h>

int main(void) {
    int rounds, answer;
    if (scanf("%d", &rounds) != 1) return 1;
    for (int round = 0; round < rounds; round++) {
        printf("%d\n", round);
        fflush(stdout);
        if (scanf("%d", &answer) != 1 || answer != round + 1) return 1;
    }
    return 0;
}
