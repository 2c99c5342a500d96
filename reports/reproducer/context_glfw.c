#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>
#define get_function glfwGetProcAddress

static void open_display(void) { if (!glfwInit()) unsupported("no display"); }

static void make_current(void *context) { glfwMakeContextCurrent(context); }

static void *create_context(int major, int minor, void *share)
{
    int profile = GLFW_OPENGL_ANY_PROFILE;
    if (!API_ES && 10 * major + minor >= 32) profile = API_CORE ? GLFW_OPENGL_CORE_PROFILE : GLFW_OPENGL_COMPAT_PROFILE;
    glfwWindowHint(GLFW_VISIBLE, GLFW_FALSE);
    glfwWindowHint(GLFW_DECORATED, GLFW_FALSE);
    glfwWindowHint(GLFW_COCOA_RETINA_FRAMEBUFFER, GLFW_FALSE);
    glfwWindowHint(GLFW_SAMPLES, SAMPLES > 0 ? SAMPLES : 0);
    glfwWindowHint(GLFW_CLIENT_API, API_ES ? GLFW_OPENGL_ES_API : GLFW_OPENGL_API);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, major);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, minor);
    glfwWindowHint(GLFW_OPENGL_PROFILE, profile);
#ifdef __APPLE__
    glfwWindowHint(GLFW_OPENGL_FORWARD_COMPAT, API_CORE);
#endif
    return glfwCreateWindow(64, 64, "", NULL, share);
}

#ifdef USES_EGL_IMAGES
static void *create_egl_image(GLuint texture) { (void)texture; return NULL; }
#endif
