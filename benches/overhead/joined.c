/* Two programs joined by pipes, and nothing else.
 * Usage: joined CORES SOLUTION INTERACTOR INPUT. If CORES is 1, both are kept on one core. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static void start(char **arguments, int input, int output) {
    if (fork() != 0) return;
    if (dup2(input, 0) == 0 && dup2(output, 1) == 1) execv(arguments[0], arguments);
    _exit(127);
}

int main(int argc, char **argv) {
    int questions[2], answers[2], first, second;
    if (argc != 5 || pipe2(questions, O_CLOEXEC) || pipe2(answers, O_CLOEXEC)) return 2;
    if (atoi(argv[1]) == 1) {
        cpu_set_t core;
        CPU_ZERO(&core);
        CPU_SET(sched_getcpu(), &core);
        if (sched_setaffinity(0, sizeof core, &core)) return 2;
    }
    start((char *[]){argv[2], NULL}, answers[0], questions[1]);
    start((char *[]){argv[3], argv[4], NULL}, questions[0], answers[1]);
    close(questions[1]);
    close(answers[1]);
    return wait(&first) < 0 || wait(&second) < 0 || first || second;
}
