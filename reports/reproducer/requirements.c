static int has_extension(const char *name)
{
    if (version < 30) {
        const char *all = (const char *)glGetString(0x1F03);
        for (const char *at = all; at && (at = strstr(at, name)); at++)
            if (at[strlen(name)] <= ' ') return 1;
        return 0;
    }
    int count = 0;
    ((void (CALL *)(GLenum, int *))load("glGetIntegerv"))(0x821D, &count);
    const char *(CALL *extension)(GLenum, GLuint) = load("glGetStringi");
    while (count--)
        if (!strcmp(extension(0x1F03, count), name)) return 1;
    return 0;
}
