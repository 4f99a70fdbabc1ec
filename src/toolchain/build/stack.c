/* Linked into C and C++ programs, with --wrap=main, when the hard stack limit is below the memory
 * limit. Only a privileged process could raise it, so main is moved to a stack of its own. */
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#ifdef __GLIBC__
#include <ucontext.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

int __real_main(int, char **, char **);

static int argument_count;
static char **arguments, **environment;

/* Destructors may recurse deeply too, so the program ends on the new stack. */
static void run_main(void) { exit(__real_main(argument_count, arguments, environment)); }

/* run_on returns only if it fails. */
#ifdef __GLIBC__
static void run_on(char *stack, size_t size) {
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack.ss_sp = stack;
    context.uc_stack.ss_size = size;
    makecontext(&context, run_main, 0);
    setcontext(&context);
}
#else
/* musl has no makecontext. A thread is second best, as it makes stdio and malloc take locks. */
static void *start_thread(void *nothing) {
    run_main();
    return nothing;
}

static void run_on(char *stack, size_t size) {
    pthread_attr_t attributes;
    pthread_t thread;
    if (pthread_attr_init(&attributes) || pthread_attr_setstack(&attributes, stack, size)) return;
    if (pthread_create(&thread, &attributes, start_thread, NULL) != 0) return;
    /* It comes back only if main calls pthread_exit. */
    pthread_join(thread, NULL);
    pthread_exit(NULL);
}
#endif

int __wrap_main(int argc, char **argv, char **envp) {
    const size_t guard = 1 << 20, size = STACK_BYTES;
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK;
    char *region = (char *)mmap(NULL, guard + size, PROT_READ | PROT_WRITE, flags, -1, 0);
    argument_count = argc, arguments = argv, environment = envp;
    if (region != MAP_FAILED) {
        mprotect(region, guard, PROT_NONE);
        run_on(region + guard, size);
    }
    return __real_main(argc, argv, envp);
}

#ifdef __cplusplus
}
#endif
