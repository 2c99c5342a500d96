#include <windows.h>

enum {
    WGL_CORE_BIT = 1, WGL_COMPATIBILITY_BIT = 2, WGL_ES_BIT = 4, WGL_DRAW_TO_WINDOW = 0x2001,
    WGL_DOUBLE_BUFFER = 0x2011, WGL_RED_BITS = 0x2015, WGL_ALPHA_BITS = 0x201B, WGL_DEPTH_BITS = 0x2022,
    WGL_STENCIL_BITS = 0x2023, WGL_SAMPLES = 0x2042, WGL_MAJOR_VERSION = 0x2091, WGL_MINOR_VERSION = 0x2092,
    WGL_PROFILE_MASK = 0x9126,
};

static HDC window;
static HGLRC (CALL *create_with_attributes)(HDC, HGLRC, const int *);

static void *get_function(const char *name)
{
    PROC function = wglGetProcAddress(name);
    return function ? (void *)function : (void *)GetProcAddress(GetModuleHandleA("opengl32.dll"), name);
}

static void make_current(void *context) { wglMakeCurrent(window, context); }

static void open_window(int format)
{
    PIXELFORMATDESCRIPTOR wanted = {
        .nSize = sizeof wanted, .nVersion = 1, .dwFlags = PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER,
        .cColorBits = 24, .cAlphaBits = 8, .cDepthBits = 24, .cStencilBits = 8};
    window = GetDC(CreateWindowA("STATIC", "", WS_POPUP, 0, 0, 64, 64, NULL, NULL, NULL, NULL));
    if (!SetPixelFormat(window, format ? format : ChoosePixelFormat(window, &wanted), &wanted)) unsupported("no window");
}

/* WGL gives its extensions only to a context, and a window's format can be set only once. */
static void open_display(void)
{
    const int multisampled[] = {
        WGL_DRAW_TO_WINDOW, 1, WGL_DOUBLE_BUFFER, 1, WGL_RED_BITS, 8, WGL_ALPHA_BITS, 8,
        WGL_DEPTH_BITS, 24, WGL_STENCIL_BITS, 8, WGL_SAMPLES, SAMPLES, 0};
    int format;
    UINT count = 0;
    open_window(0);
    make_current(wglCreateContext(window));
    create_with_attributes = get_function("wglCreateContextAttribsARB");
    if (SAMPLES <= 0) return;
    BOOL (CALL *choose)(HDC, const int *, const float *, UINT, int *, UINT *) = get_function("wglChoosePixelFormatARB");
    if (!choose || !choose(window, multisampled, NULL, 1, &format, &count) || !count) unsupported("no such window");
    open_window(format);
}

static void *create_context(int major, int minor, void *share)
{
    int profile = API_CORE ? WGL_CORE_BIT : WGL_COMPATIBILITY_BIT;
    if (API_ES) profile = WGL_ES_BIT;
    const int attributes[] = {WGL_MAJOR_VERSION, major, WGL_MINOR_VERSION, minor, WGL_PROFILE_MASK, profile, 0};
    if (major == 1 && !share) return wglCreateContext(window);
    return create_with_attributes ? create_with_attributes(window, share, attributes) : NULL;
}

#ifdef USES_EGL_IMAGES
static void *create_egl_image(GLuint texture) { (void)texture; return NULL; }
#endif
