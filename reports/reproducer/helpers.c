/* Parts for reproducers, separated by blank lines. Each may use those above it. */

/* Bytes from text: "12 a5*3" is 12 a5 a5 a5, and "1f@3" copies 3 bytes from offset 0x1f. */
static unsigned char *hex(const char *text)
{
    unsigned char *bytes = NULL;
    size_t size = 0;
    for (;;) {
        char *end;
        unsigned long value = strtoul(text, &end, 16);
        if (end == text) return bytes;
        char kind = *end;
        unsigned long count = 1;
        if (kind == '*' || kind == '@') count = strtoul(end + 1, &end, 10);
        bytes = realloc(bytes, size + count);
        for (unsigned long i = 0; i < count; i++) bytes[size + i] = kind == '@' ? bytes[value + i] : (unsigned char)value;
        size += count;
        text = end;
    }
}

#ifdef _WIN32
#include <windows.h>
#define RESERVE(size) VirtualAlloc(NULL, size, MEM_RESERVE, PAGE_NOACCESS)
#define ALLOW(start, size) VirtualAlloc(start, size, MEM_COMMIT, PAGE_READWRITE)
#else
#include <sys/mman.h>
#define RESERVE(size) mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANON | MAP_NORESERVE, -1, 0)
#define ALLOW(start, size) !mprotect(start, size, PROT_READ | PROT_WRITE)
#endif
/* Memory with this much room on either side, and then an inaccessible page. */
static unsigned char *guarded(size_t before, size_t size, size_t after)
{
    size_t page = 1 << 16;
    size_t total = (before + size + after + page - 1) / page * page;
    unsigned char *start = (unsigned char *)RESERVE(total + 2 * page) + page;
    if (!(ALLOW(start, total))) unsupported("out of memory");
    return after ? start + before : start + total - size;
}

static void expect_value(const char *what, double actual, const char *name, double expected)
{
    if (actual == expected) return;
    printf("%s: expected %s, actual %.10g (0x%X)\n", what, name, actual, (unsigned)(long long)actual);
    failures++;
}
#define EXPECT(actual, expected) expect_value(#actual, actual, #expected, expected)

struct bytes { unsigned char *data; size_t size; };
static void observe(struct bytes *into, const void *from, size_t size)
{
    into->data = realloc(into->data, into->size + size + 1);
    memcpy(into->data + into->size, from, size);
    into->size += size;
}

static void observe_buffer(struct bytes *into, GLenum target, size_t offset, size_t size)
{
    void *copy = malloc(size + 1);
    glGetBufferSubData(target, offset, size, copy);
    observe(into, copy, size);
}

static void observe_mapped(struct bytes *into, GLenum target, size_t offset, size_t size)
{
    if (!size) return;
    observe(into, glMapBufferRange(target, offset, size, GL_MAP_READ_BIT), size);
    glUnmapBuffer(target);
}

static void write_mapped(GLenum target, size_t offset, size_t size, const void *data, GLenum access)
{
    memcpy(glMapBufferRange(target, offset, size, access), data, size);
    glUnmapBuffer(target);
}

static GLuint new_buffer;

static void bind_new_buffer(GLenum target) { glGenBuffers(1, &new_buffer); glBindBuffer(target, new_buffer); }

static void delete_new_buffer(void) { glDeleteBuffers(1, &new_buffer); }

static void discard_errors(void) { for (int i = 0; i < 16 && glGetError(); i++) continue; }

static void check_query(GLuint query)
{
    GLuint count = 0;
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &count);
    EXPECT(count, 0);
}

static struct bytes control;

static struct bytes observed;

static void set_bit(unsigned char *byte, unsigned char bit, int is_set) { *byte = is_set ? *byte | bit : *byte & ~bit; }

/* Counts a failure, and says whether to print it: only the first few are. */
static int count_failure(void) { return ++failures <= 32; }

/* Each word of the control, under the mask, must lie between those of two images. */
static void check_bounds(const unsigned char *low, const unsigned char *high, size_t size, unsigned mask)
{
    for (size_t i = 0; i < control.size; i += size) {
        unsigned least = 0, most = 0, actual = 0;
        memcpy(&least, low + i, size);
        memcpy(&most, high + i, size);
        memcpy(&actual, control.data + i, size);
        least &= mask;
        most &= mask;
        actual &= mask;
        if (least <= actual && actual <= most) continue;
        if (count_failure()) printf("word at byte %ld: expected %x to %x, actual %x\n", (long)i, least, most, actual);
    }
}

/* Only the bits of the mask, if there is one, are specified. `first` is the offset of the first byte. */
static void compare(const unsigned char *expected, const unsigned char *mask, long first)
{
    for (size_t i = 0; i < observed.size; i++) {
        int wrong_bits = (expected[i] ^ observed.data[i]) & (mask ? mask[i] : 0xff);
        if (!wrong_bits) continue;
        if (count_failure()) printf("byte %ld: expected %02x, actual %02x\n", first + (long)i, expected[i], observed.data[i]);
    }
    observed.size = control.size = 0;
}

static struct bytes other_images;

static struct bytes refilled;

static void compare_other_images(const unsigned char *mask)
{
    for (size_t i = 0; i < refilled.size; i++) {
        int wrong_bits = (refilled.data[i] ^ other_images.data[i]) & (mask ? mask[i] : 0xff);
        if (!wrong_bits) continue;
        if (count_failure())
            printf("other images, byte %d: expected %02x, actual %02x\n", (int)i, refilled.data[i], other_images.data[i]);
    }
    other_images.size = refilled.size = 0;
}

static GLint get_integer(GLenum name) { GLint value = -77; glGetIntegerv(name, &value); return value; }

static GLfloat get_float(GLenum name) { GLfloat value = -77; glGetFloatv(name, &value); return value; }

static GLboolean get_boolean(GLenum name) { GLboolean value = 77; glGetBooleanv(name, &value); return value; }

static void enter_new_context(void) { make_current(open_context(NULL)); }

static void leave_new_context(void) { make_current(first_context); }

static void enter_shared_context(void)
{
    static void *context;
    if (!context) context = open_context(first_context);
    if (!context) unsupported("no shared context");
    make_current(context);
}

static void leave_shared_context(void) { make_current(first_context); }

#define USES_EGL_IMAGES
static void *create_egl_image(GLuint texture);
static void *egl_image_of(GLuint texture)
{
    void *image = create_egl_image(texture);
    if (!image) unsupported("no EGL image of a texture");
    return image;
}

static void attach_egl_image(GLuint texture)
{
    glEGLImageTargetTexture2DOES(GL_TEXTURE_2D, egl_image_of(texture));
    if (glGetError()) unsupported("the EGL image is refused");
}

static void attach_immutable_egl_image(GLuint texture)
{
    glEGLImageTargetTexStorageEXT(GL_TEXTURE_2D, egl_image_of(texture), NULL);
    if (glGetError()) unsupported("the EGL image is refused");
}

static GLuint linked(GLuint program)
{
    GLint is_linked = 0;
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &is_linked);
    if (!is_linked) unsupported("the driver cannot build a shader of this program");
    return program;
}

static void add_shader(GLuint program, GLenum stage, const char *source)
{
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

static GLuint link_compute_program(const char *source)
{
    GLuint program = glCreateProgram();
    add_shader(program, GL_COMPUTE_SHADER, source);
    return linked(program);
}

static GLuint link_program(const char *vertex, const char *fragment)
{
    GLuint program = glCreateProgram();
    add_shader(program, GL_VERTEX_SHADER, vertex);
    add_shader(program, GL_FRAGMENT_SHADER, fragment);
    glBindAttribLocation(program, 0, "corner");
    return linked(program);
}

#ifdef __GLIBC__
#include <unistd.h>
#endif
/* With glibc's heap checks on, an overrun inside the driver aborts at once instead of going unseen. */
static void check_heap(char **argv)
{
#if defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 234
    char preload[4096];
    if (getenv("MALLOC_CHECK_")) return;
    snprintf(preload, sizeof preload, "%s libc_malloc_debug.so.0", getenv("LD_PRELOAD") ? getenv("LD_PRELOAD") : "");
    setenv("LD_PRELOAD", preload, 1);
    setenv("MALLOC_CHECK_", "3", 1);
    execv("/proc/self/exe", argv);
#endif
    (void)argv;
}
