/* A checker for outputs of one number. Usage: check INPUT OUTPUT ANSWER. */
#include <stdio.h>

static long number_in(const char *path) {
    FILE *file = fopen(path, "r");
    long number;
    return file && fscanf(file, "%ld", &number) == 1 ? number : -1;
}

int main(int argc, char **argv) {
    if (argc < 4 || number_in(argv[1]) < 0) return 3;
    return number_in(argv[2]) != number_in(argv[3]);
}
