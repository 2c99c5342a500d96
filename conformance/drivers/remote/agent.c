/*
 * The agent: it calls functions, and reads and writes memory, as told on its standard input.
 * It knows nothing of GL. docs/devices.md describes the protocol, and channel.py is its other end.
 *
 * It is two processes. The child obeys the requests, and so loads the driver. The parent passes on
 * what the child says and how it ended, so that the host can tell a crash from a lost link.
 */
#include "system.h"

enum { INPUT, OUTPUT, ERRORS };
enum { READ_END, WRITE_END };
/* The operations of requests, and the kinds of frames. */
enum { CALL = 1, CALL_AND_REPLY, WRITE, READ, INTRODUCE };
enum { REPLY = 1, PRINTED, HEARTBEAT, ENDED };
enum { CHUNK = 1 << 16, MOST_WORDS = 16, MOST_FLOATS = 8, HEARTBEAT_MILLISECONDS = 50 };

/* For a call, `size` bytes of words follow, and then `float_size` bytes of floating-point registers. */
struct request { uint32_t operation, float_size; uint64_t address, size; };
/* Only `size` bytes of the data are sent. */
struct frame { uint32_t kind, size; char data[CHUNK]; };

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

static void write_all(int descriptor, const char *data, size_t size)
{
    while (size) {
        long written = write(descriptor, data, size);
        if (written < 0 && errno == EINTR) continue;
        if (written <= 0) _exit(1);
        data += written;
        size -= written;
    }
}

/* The child. Its buffers are not on the heap, which a driver may corrupt. */

/* The bytes from `start` up to `end` have yet to be taken, or to be written. */
struct stream { int descriptor; size_t start, end; char data[CHUNK]; };
static struct stream requests, replies;

static void flush_replies(void)
{
    write_all(replies.descriptor, replies.data, replies.end);
    replies.end = 0;
}

static void reply(const void *source, size_t size)
{
    size_t done = 0;
    while (done < size) {
        if (replies.end == CHUNK) flush_replies();
        size_t part = smaller(size - done, CHUNK - replies.end);
        memcpy(replies.data + replies.end, (const char *)source + done, part);
        replies.end += part;
        done += part;
    }
}

static void wait_for_requests(void)
{
    long count;
    flush_replies();
    do {
        count = read(requests.descriptor, requests.data, CHUNK);
    } while (count < 0 && errno == EINTR);
    if (count <= 0) _exit(0);
    requests.start = 0;
    requests.end = count;
}

static void receive(void *destination, size_t size)
{
    size_t done = 0;
    while (done < size) {
        if (requests.start == requests.end) wait_for_requests();
        size_t part = smaller(size - done, requests.end - requests.start);
        memcpy((char *)destination + done, requests.data + requests.start, part);
        requests.start += part;
        done += part;
    }
}

/*
 * Every function is called through one type. On these processors, integers and floating-point numbers
 * take their registers independently, and a function ignores arguments beyond its own.
 */
typedef size_t word;
typedef uint64_t any_function(word, word, word, word, word, word, word, word,
                              word, word, word, word, word, word, word, word,
                              double, double, double, double, double, double, double, double);

static uint64_t call(const struct request *request)
{
    static word w[MOST_WORDS];
    static double f[MOST_FLOATS];
    if (request->size > sizeof w || request->float_size > sizeof f) _exit(1);
    receive(w, request->size);
    receive(f, request->float_size);
    any_function *function = (any_function *)(word)request->address;
    return function(w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7],
                    w[8], w[9], w[10], w[11], w[12], w[13], w[14], w[15],
                    f[0], f[1], f[2], f[3], f[4], f[5], f[6], f[7]);
}

static _Noreturn void obey(void)
{
    /* The host finds every other function through dlsym, and puts its arguments' bytes in `staging`. */
    static _Alignas(16) char staging[1 << 22];
    const uint64_t introduction[] = {
        getpagesize(), (word)staging, sizeof staging, (word)dlopen, (word)dlsym, (word)dlerror};
    for (;;) {
        struct request request;
        receive(&request, sizeof request);
        void *address = (void *)(word)request.address;
        uint64_t result;
        switch (request.operation) {
        case CALL: call(&request); break;
        case CALL_AND_REPLY: result = call(&request); reply(&result, sizeof result); break;
        case WRITE: receive(address, request.size); break;
        case READ: reply(address, request.size); break;
        case INTRODUCE: reply(introduction, sizeof introduction); break;
        default: _exit(1);
        }
    }
}

static void prepare_child(int reply_pipe, int print_pipe)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    /* The driver must neither read the requests nor print among the replies. */
    requests.descriptor = fcntl(INPUT, F_DUPFD_CLOEXEC, 3);
    replies.descriptor = reply_pipe;
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), INPUT);
    dup2(print_pipe, OUTPUT);
    dup2(print_pipe, ERRORS);
    /* If memory runs out, the kernel ends this process and not one of the owner's. */
    int score = open("/proc/self/oom_score_adj", O_WRONLY);
    write(score, "1000", 4);
    close(score);
    /*
     * A crash leaves no core dump, and on Android no tombstone. A limit of 1 also stops a dump into a pipe.
     * It is tried first because a process that is not dumpable cannot read /proc/self/auxv, as drivers do.
     */
    static const struct rlimit one_byte = {1, 1};
    if (setrlimit(RLIMIT_CORE, &one_byte)) prctl(PR_SET_DUMPABLE, 0);
    /* Android installs handlers for the signals of a crash, which all lie in this range. */
    for (int number = SIGILL; number <= SIGSEGV; number++) signal(number, SIG_DFL);
}

/* The parent. */

static struct frame frame;

static void send_frame(uint32_t kind, size_t size)
{
    frame.kind = kind;
    frame.size = size;
    size_t header_size = sizeof frame - CHUNK;
    write_all(OUTPUT, (const char *)&frame, header_size + size);
}

/* Passes on what is in a pipe, and returns whether there was anything. */
static int relay(const struct pollfd *pipe, uint32_t kind)
{
    if (!(pipe->revents & POLLIN)) return 0;
    long count = read(pipe->fd, frame.data, CHUNK);
    if (count > 0) send_frame(kind, count);
    return count > 0;
}

/* Passes on all that the child writes, and then how it ended. */
static void supervise(int child, int reply_pipe, int print_pipe)
{
    enum { HOST, PRINT_PIPE, REPLY_PIPE, WATCHED_COUNT };
    struct pollfd watched[WATCHED_COUNT] = {
        [HOST] = {.fd = INPUT, .events = POLLRDHUP},
        [PRINT_PIPE] = {.fd = print_pipe, .events = POLLIN},
        [REPLY_PIPE] = {.fd = reply_pipe, .events = POLLIN},
    };
    int status, has_ended = 0, has_relayed = 0;
    while (!has_ended || has_relayed) {
        if (!has_ended) has_ended = waitpid(child, &status, WNOHANG) == child;
        int ready = poll(watched, WATCHED_COUNT, has_ended ? 0 : HEARTBEAT_MILLISECONDS);
        if (watched[HOST].revents) {
            /* The host has gone, perhaps because the driver hangs. */
            if (!has_ended) kill(child, SIGKILL);
            return;
        }
        if (!ready) send_frame(HEARTBEAT, 0);
        has_relayed = relay(&watched[PRINT_PIPE], PRINTED);
        has_relayed |= relay(&watched[REPLY_PIPE], REPLY);
    }
    memcpy(frame.data, &status, sizeof status);
    send_frame(ENDED, sizeof status);
}

/* The arguments are this program's file and its folder. Once they are gone, nothing can be left behind. */
int main(int count, char **arguments)
{
    static const char greeting[] = "\npixelstore agent\n";
    int reply_pipe[2], print_pipe[2];
    if (count != 3) return 2;
    unlink(arguments[1]);
    rmdir(arguments[2]);
    if (pipe2(reply_pipe, O_CLOEXEC) || pipe2(print_pipe, O_CLOEXEC)) return 1;
    int child = fork();
    if (child < 0) return 1;
    if (child == 0) {
        close(reply_pipe[READ_END]);
        close(print_pipe[READ_END]);
        prepare_child(reply_pipe[WRITE_END], print_pipe[WRITE_END]);
        obey();
    }
    close(reply_pipe[WRITE_END]);
    close(print_pipe[WRITE_END]);
    write_all(OUTPUT, greeting, sizeof greeting - 1);
    supervise(child, reply_pipe[READ_END], print_pipe[READ_END]);
    _exit(0);
}
