/*
$title
 *
$rule
 *
 * Linux, headless:   cc this.c -lEGL && ./a.out
 * Linux or macOS:    cc -DUSE_GLFW this.c -lglfw && ./a.out
 * Windows:           gcc this.c -lopengl32 -lgdi32 && a.exe
 * Windows, with EGL: gcc -DUSE_EGL this.c libEGL.dll && a.exe
 * Exit status: 0 on a correct driver; 1, a crash or a hang where the bug is; 2 where it cannot run.
 */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
$types
$tokens
$prototypes

#define API_ES $es
#define API_CORE $core
#define SAMPLES $samples /* of the default framebuffer; -1 if none is needed */
#define RENDERER $renderer
#ifndef DEVICE
#define DEVICE $device /* an EGL device; -1 for the one with that renderer, or else the first */
#endif
/* To ask for in turn, starting with the version on which this was found. 32 means 3.2. */
static const int versions[] = {$versions, 0};

static int failures, version;
static void *first_context;
static void *open_context(void *share);
static void make_current(void *context);

static void unsupported(const char *what)
{
    printf("cannot run here: %s\n", what);
    exit(2);
}

$helpers

$cases

#if defined(USE_GLFW) || (defined(__APPLE__) && !defined(USE_EGL))
$glfw
#elif defined(_WIN32) && !defined(USE_EGL)
$wgl
#else
$egl
#endif

static void *open_context(void *share)
{
    for (const int *wanted = versions; *wanted; wanted++) {
        void *context = create_context(*wanted / 10, *wanted % 10, share);
        if (context) return context;
    }
    return NULL;
}

static void *load(const char *name)
{
    static const char *const suffixes[] = {"", "ARB", "KHR", "EXT", "OES", "NV", "ANGLE"};
    void *function = NULL;
    char spelling[99];
    for (size_t i = 0; i < sizeof suffixes / sizeof *suffixes && !function; i++) {
        snprintf(spelling, sizeof spelling, "%s%s", name, suffixes[i]);
        function = (void *)get_function(spelling);
    }
    if (!function) unsupported(name);
    return function;
}
#define LOAD(name) *(void **)&name = load(#name);

$requirement_helpers
int main(int argc, char **argv)
{
    (void)argc;
    (void)argv;
$prologue    open_display();
    first_context = open_context(NULL);
    if (!first_context) unsupported("no context");
    make_current(first_context);
    LOAD(glGetString)
    const char *text = (const char *)glGetString(GL_VERSION);
    const char *dot = text ? strchr(text, '.') : NULL;
    if (!dot) unsupported("no current context");
    version = 10 * (dot[-1] - '0') + (dot[1] - '0');
    printf("%s, %s\n", glGetString(GL_RENDERER), glGetString(GL_VERSION));
    fflush(stdout);
$requirements$loads
$calls    puts(failures ? "FAIL" : "PASS");
    return failures != 0;
}
