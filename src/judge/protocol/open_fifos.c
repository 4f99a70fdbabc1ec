/* Built into an SIO2 interactor, as C or as C++. Its arguments are the number of processes and two
   FIFOs for each. Before main, each FIFO is opened and its descriptor put in its place. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>

__attribute__((constructor)) static void gavel_open_fifos(int count, char **args) {
    static char numbers[2 * 64][12];
    int fifos = count > 1 ? 2 * atoi(args[1]) : 0;
    for (int i = 0; i < fifos; i++) {
        int descriptor = open(args[2 + i], i % 2 == 0 ? O_RDONLY : O_WRONLY);
        if (descriptor < 0) {
            perror(args[2 + i]);
            exit(3);
        }
        snprintf(numbers[i], sizeof numbers[i], "%d", descriptor);
        args[2 + i] = numbers[i];
    }
}
