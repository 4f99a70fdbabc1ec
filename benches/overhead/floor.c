/* The least that running tests can cost: two workers that only vfork and exec.
 * Usage: floor PROGRAM FOLDER COUNT [CHECKER], for the inputs FOLDER/1.in to FOLDER/COUNT.in. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static int succeeded(pid_t child) {
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static int run(char *program, const char *input, const char *output) {
    /* A new file each time: truncating one makes ext4 write it out, which would raise the floor. */
    unlink(output);
    pid_t child = vfork();
    if (child == 0) {
        char *arguments[] = {program, NULL}, *environment[] = {NULL};
        if (dup2(open(input, O_RDONLY), 0) == 0 && dup2(open(output, O_WRONLY | O_CREAT, 0600), 1) == 1)
            execve(program, arguments, environment);
        _exit(127);
    }
    return succeeded(child);
}

static int check(char *checker, char *input, char *output, char *answer) {
    pid_t child = vfork();
    if (child == 0) {
        char *arguments[] = {checker, input, output, answer, NULL}, *environment[] = {NULL};
        execve(checker, arguments, environment);
        _exit(127);
    }
    return succeeded(child);
}

int main(int argc, char **argv) {
    if (argc != 4 && argc != 5) return 2;
    const pid_t second = fork();
    const int worker = second == 0 ? 2 : 1, count = atoi(argv[3]);
    char input[4096], answer[4096], output[32];
    int all = 1;
    snprintf(output, sizeof output, "floor-%d.out", worker);
    for (int test = worker; test <= count; test += 2) {
        snprintf(input, sizeof input, "%s/%d.in", argv[2], test);
        all &= run(argv[1], input, output);
        if (argc == 5) {
            snprintf(answer, sizeof answer, "%s/%d.ans", argv[2], test);
            all &= check(argv[4], input, output, answer);
        }
    }
    return !(all && (second == 0 || succeeded(second)));
}
