/* An EGL library that is the system's, but for uploads of certain widths. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { OVERREADS = 111, HANGS = 112, RESETS = 113, GUILTY_CONTEXT_RESET = 0x8253 };
static int is_reset;

static void *real(const char *name)
{
    void *(*lookup)(const char *) = dlsym(dlopen("libEGL.so.1", RTLD_LAZY), "eglGetProcAddress");
    return lookup(name);
}

static void upload(int target, int level, int x, int y, int width, int height, int format, int type, const char *pixels)
{
    if (width == OVERREADS) (void)((volatile const char *)pixels)[4 * width * height];
    while (width == HANGS) pause();
    is_reset |= width == RESETS;
    if (is_reset) return;
    ((__typeof__(upload) *)real("glTexSubImage2D"))(target, level, x, y, width, height, format, type, pixels);
}

static int reset_status(void) { return is_reset ? GUILTY_CONTEXT_RESET : 0; }

/* Makes the file that GATE names, and waits until the test has removed it. Only a late suite gets here. */
static void wait_at_gate(void)
{
    const char *gate = getenv("GATE");
    if (!gate) return;
    close(creat(gate, 0600));
    while (!access(gate, F_OK)) usleep(10000);
}

void *eglGetProcAddress(const char *name)
{
    if (!strcmp(name, "glGetBooleanv")) wait_at_gate();
    if (!strcmp(name, "glTexSubImage2D")) return upload;
    if (!strcmp(name, "glGetGraphicsResetStatus")) return reset_status;
    return real(name);
}
