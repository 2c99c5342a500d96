/*
 * What the agent needs of Linux and its C library, and the code that starts it.
 * It is declared here so that the build needs no headers, and so no Android NDK.
 */
typedef __SIZE_TYPE__ size_t;
typedef __UINT32_TYPE__ uint32_t;
typedef __UINT64_TYPE__ uint64_t;

struct pollfd { int fd; short events, revents; };
struct rlimit { unsigned long soft, hard; };

/* These have the same values on x86-64, ARM and AArch64. */
enum {
    O_RDONLY = 0, O_WRONLY = 1, O_CLOEXEC = 02000000, F_DUPFD_CLOEXEC = 1030,
    POLLIN = 1, POLLRDHUP = 0x2000, WNOHANG = 1, PR_SET_PDEATHSIG = 1, PR_SET_DUMPABLE = 4, RLIMIT_CORE = 4,
    SIGILL = 4, SIGKILL = 9, SIGSEGV = 11, EINTR = 4,
};
#define SIG_DFL ((void *)0)

long read(int, void *, size_t), write(int, const void *, size_t);
int open(const char *, int, ...), close(int), dup2(int, int), fcntl(int, int, ...), pipe2(int *, int);
int poll(struct pollfd *, unsigned long, int), unlink(const char *), rmdir(const char *);
int fork(void), kill(int, int), waitpid(int, int *, int), prctl(int, ...), getpagesize(void);
int setrlimit(int, const struct rlimit *);
void *signal(int, void *), *memcpy(void *, const void *, size_t);
void *dlopen(const char *, int), *dlsym(void *, const char *);
char *dlerror(void);
_Noreturn void _exit(int);

int main(int count, char **arguments);

/* The kernel leaves the count of arguments on the stack, with the arguments after it. */
#ifdef __ANDROID__
int *__errno(void);
#define errno (*__errno())
void __libc_init(void *stack, void *unused, void *main, void *constructors);

__attribute__((used)) static void start_library(long *stack)
{
    static void *no_constructors[8];
    __libc_init(stack, 0, main, no_constructors);
}
#else
int *__errno_location(void);
#define errno (*__errno_location())
void __libc_start_main(void *main, int count, void *arguments, void *, void *, void *, void *stack);

__attribute__((used)) static void start_library(long *stack)
{
    __libc_start_main(main, (int)stack[0], stack + 1, 0, 0, 0, stack);
}
#endif

#define START(code) __asm__(".text; .global _start; .type _start, %function; _start: " code)
#if defined(__aarch64__)
START("mov x0, sp; b start_library");
#elif defined(__arm__)
START("mov r0, sp; b start_library");
#else
START("mov %rsp, %rdi; and $-16, %rsp; call start_library");
#endif
