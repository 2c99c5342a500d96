/* Declared here because ANGLE and SwiftShader come without headers. */
void *CALL eglGetProcAddress(const char *);
void *CALL eglGetDisplay(void *);
void *CALL eglCreateContext(void *, void *, void *, const int *);
void *CALL eglCreatePbufferSurface(void *, void *, const int *);
unsigned CALL eglInitialize(void *, int *, int *);
unsigned CALL eglChooseConfig(void *, const int *, void **, int, int *);
unsigned CALL eglGetConfigAttrib(void *, void *, int, int *);
unsigned CALL eglMakeCurrent(void *, void *, void *, void *);
unsigned CALL eglBindAPI(unsigned);
const char *CALL eglQueryString(void *, int);
enum {
    EGL_PBUFFER_BIT = 1, EGL_OPENGL_ES2_BIT = 4, EGL_OPENGL_BIT = 8, EGL_CORE_BIT = 1, EGL_COMPATIBILITY_BIT = 2,
    EGL_ALPHA_SIZE = 0x3021, EGL_RED_SIZE = 0x3024, EGL_DEPTH_SIZE, EGL_STENCIL_SIZE, EGL_SAMPLES = 0x3031,
    EGL_SURFACE_TYPE = 0x3033, EGL_NONE = 0x3038, EGL_RENDERABLE_TYPE = 0x3040, EGL_EXTENSIONS = 0x3055, EGL_HEIGHT,
    EGL_WIDTH, EGL_CONTEXT_MAJOR_VERSION = 0x3098, EGL_OPENGL_ES_API = 0x30A0, EGL_OPENGL_API = 0x30A2,
    EGL_CONTEXT_MINOR_VERSION = 0x30FB, EGL_CONTEXT_OPENGL_PROFILE_MASK = 0x30FD, EGL_PLATFORM_DEVICE = 0x313F,
    EGL_PLATFORM_SURFACELESS = 0x31DD, EGL_PLATFORM_ANGLE = 0x3202,
};
#define get_function eglGetProcAddress

static void *display, *config, *surface;

static void make_current(void *context) { eglMakeCurrent(display, surface, surface, context); }

static int config_has(int name, int wanted)
{
    int value;
    return eglGetConfigAttrib(display, config, name, &value) && value == wanted;
}

/* Sets `config`. It needs an exact format only if the default framebuffer is used. */
static int choose_config(int needs_pbuffer)
{
    const int wanted[] = {
        EGL_RENDERABLE_TYPE, API_ES ? EGL_OPENGL_ES2_BIT : EGL_OPENGL_BIT,
        EGL_SURFACE_TYPE, needs_pbuffer ? EGL_PBUFFER_BIT : 0,
        /* With no default framebuffer, the list ends here. */
        SAMPLES < 0 ? EGL_NONE : EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8, EGL_NONE};
    void *configs[1024];
    int count = 0;
    eglChooseConfig(display, wanted, configs, 1024, &count);
    for (int i = 0; i < count; i++) {
        config = configs[i];
        if (SAMPLES < 0) return 1;
        if (config_has(EGL_RED_SIZE, 8) && config_has(EGL_ALPHA_SIZE, 8) && config_has(EGL_SAMPLES, SAMPLES)) return 1;
    }
    return 0;
}

static int use_display(void *candidate)
{
    const int size[] = {EGL_WIDTH, 64, EGL_HEIGHT, 64, EGL_NONE};
    display = candidate;
    if (!display || !eglInitialize(display, NULL, NULL)) return 0;
    int needs_pbuffer = SAMPLES >= 0 || !strstr(eglQueryString(display, EGL_EXTENSIONS), "EGL_KHR_surfaceless_context");
    if (!choose_config(needs_pbuffer)) return 0;
    surface = needs_pbuffer ? eglCreatePbufferSurface(display, config, size) : NULL;
    if (needs_pbuffer && !surface) return 0;
    return eglBindAPI(API_ES ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
}

static int use_platform(unsigned platform, void *native, const int *attributes)
{
    void *(CALL *get)(unsigned, void *, const int *) = get_function("eglGetPlatformDisplayEXT");
    return get && use_display(get(platform, native, attributes));
}

static int has_the_renderer(void)
{
    const char *(CALL *get_string)(GLenum) = get_function("glGetString");
    make_current(open_context(NULL));
    int has_it = get_string(GL_RENDERER) && !strcmp(get_string(GL_RENDERER), RENDERER);
    eglMakeCurrent(display, NULL, NULL, NULL);
    return has_it;
}

static void open_display(void)
{
    static const int angle[][9] = {$angle};
    unsigned (CALL *query)(int, void **, int *) = get_function("eglQueryDevicesEXT");
    void *devices[64];
    int count = 0;
    /* Naming a device would overrule Mesa's variables. */
    int mesa_chooses = getenv("LIBGL_ALWAYS_SOFTWARE") || getenv("DRI_PRIME");
    if (query && (DEVICE >= 0 || !mesa_chooses)) query(64, devices, &count);
    if (DEVICE >= 0) {
        /* Without abs, a compiler warns of the index -1 although it is never used. */
        if (DEVICE >= count || !use_platform(EGL_PLATFORM_DEVICE, devices[abs(DEVICE)], NULL))
            unsupported("no such device; -DDEVICE=-1 takes any");
        return;
    }
    if (count > 1)
        for (int i = 0; i < count; i++)
            if (use_platform(EGL_PLATFORM_DEVICE, devices[i], NULL) && has_the_renderer()) return;
    for (int i = 0; i < count; i++)
        if (use_platform(EGL_PLATFORM_DEVICE, devices[i], NULL)) return;
    for (size_t i = 0; i < sizeof angle / sizeof *angle; i++)
        if (use_platform(EGL_PLATFORM_ANGLE, NULL, angle[i])) return;
    if (use_platform(EGL_PLATFORM_SURFACELESS, NULL, NULL)) return;
    if (!use_display(eglGetDisplay(NULL))) unsupported("no fitting EGL display");
}

static void *create_context(int major, int minor, void *share)
{
    int attributes[7] = {EGL_CONTEXT_MAJOR_VERSION, major};
    int *next = attributes + 2;
    if (minor) {
        *next++ = EGL_CONTEXT_MINOR_VERSION;
        *next++ = minor;
    }
    if (!API_ES && 10 * major + minor >= 32) {
        *next++ = EGL_CONTEXT_OPENGL_PROFILE_MASK;
        *next++ = API_CORE ? EGL_CORE_BIT : EGL_COMPATIBILITY_BIT;
    }
    *next = EGL_NONE;
    return eglCreateContext(display, config, share, attributes);
}

#ifdef USES_EGL_IMAGES
static void *create_egl_image(GLuint texture)
{
    const int texture_2d = 0x30B1, none[] = {EGL_NONE};
    void *(CALL *create)(void *, void *, unsigned, void *, const int *) = get_function("eglCreateImageKHR");
    return create ? create(display, first_context, texture_2d, (void *)(size_t)texture, none) : NULL;
}
#endif
