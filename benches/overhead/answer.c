/* The interactor for ask.c. Usage: answer INPUT, where the input is the number of rounds. */
#include <stdio.h>

int main(int argc, char **argv) {
    FILE *input = argc > 1 ? fopen(argv[1], "r") : NULL;
    int rounds, question;
    if (!input || fscanf(input, "%d", &rounds) != 1) return 3;
    printf("%d\n", rounds);
    fflush(stdout);
    for (int round = 0; round < rounds; round++) {
        if (scanf("%d", &question) != 1 || question != round) return 1;
        printf("%d\n", question + 1);
        fflush(stdout);
    }
    return 0;
}
