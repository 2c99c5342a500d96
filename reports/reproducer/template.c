/*
$title
 *
$rule
 *
 * Headless:   cc this.c -lEGL && ./a.out
 * With GLFW:  cc -DUSE_GLFW this.c -lglfw && ./a.out
 * Exit status: 0 on a correct driver; 1, a crash or a hang where the bug is; 2 with no context.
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
#define API_MAJOR $major
#define API_MINOR $minor

static int failures;
static void *first_context;
static void *open_context(void);
static void make_current(void *context);

static void unsupported(const char *what)
{
    printf("cannot run here: %s\n", what);
    exit(2);
}

$helpers

$cases

#ifdef USE_GLFW
#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>
#define get_function glfwGetProcAddress

static void make_current(void *context) { glfwMakeContextCurrent(context); }

static void *open_context(void)
{
    if (!glfwInit()) unsupported("no display");
    glfwWindowHint(GLFW_VISIBLE, GLFW_FALSE);
    glfwWindowHint(GLFW_CLIENT_API, API_ES ? GLFW_OPENGL_ES_API : GLFW_OPENGL_API);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, API_MAJOR);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, API_MINOR);
    glfwWindowHint(GLFW_OPENGL_PROFILE, API_CORE ? GLFW_OPENGL_CORE_PROFILE : GLFW_OPENGL_ANY_PROFILE);
    glfwWindowHint(GLFW_OPENGL_FORWARD_COMPAT, API_CORE);
    return glfwCreateWindow(1, 1, "", NULL, NULL);
}
#else
#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#define get_function eglGetProcAddress

static EGLDisplay display;

static void make_current(void *context) { eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context); }

static int open_display(EGLenum platform, void *native, const EGLint *attributes)
{
    PFNEGLGETPLATFORMDISPLAYEXTPROC get = (void *)eglGetProcAddress("eglGetPlatformDisplayEXT");
    display = get ? get(platform, native, attributes) : EGL_NO_DISPLAY;
    return display != EGL_NO_DISPLAY && eglInitialize(display, NULL, NULL);
}

static void *open_context(void)
{
    static const EGLint angle_on_vulkan[] = {0x3203, 0x3450, 0x348F, EGL_PLATFORM_SURFACELESS_MESA, EGL_NONE};
    const EGLint attributes[] = {EGL_CONTEXT_MAJOR_VERSION, API_MAJOR, EGL_CONTEXT_MINOR_VERSION, API_MINOR, EGL_NONE};
    PFNEGLQUERYDEVICESEXTPROC query = (void *)eglGetProcAddress("eglQueryDevicesEXT");
    EGLDeviceEXT device;
    EGLint count = 0;
    if (!display && query && !getenv("LIBGL_ALWAYS_SOFTWARE") && !getenv("DRI_PRIME")) query(1, &device, &count);
    if (!display && !(count && open_display(EGL_PLATFORM_DEVICE_EXT, device, NULL))
        && !open_display(0x3202, NULL, angle_on_vulkan) && !open_display(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL))
        unsupported("no EGL display");
    if (!eglBindAPI(API_ES ? EGL_OPENGL_ES_API : EGL_OPENGL_API)) return NULL;
    return eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, attributes);
}
#endif

int main(int argc, char **argv)
{
    (void)argc, (void)argv;
$prologue    if (!(first_context = open_context())) unsupported("no context");
    make_current(first_context);
#define LOAD(name) if (!(*(void **)&name = (void *)get_function(#name))) unsupported(#name);
$loads
    if (!glGetString(GL_RENDERER)) unsupported("no current context");
    printf("%s, %s\n", glGetString(GL_RENDERER), glGetString(GL_VERSION));
    fflush(stdout);
$calls    puts(failures ? "FAIL" : "PASS");
    return failures != 0;
}
