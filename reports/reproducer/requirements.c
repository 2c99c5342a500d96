static int has_extension(const char *name)
{
    enum { EXTENSIONS = 0x1F03, NUM_EXTENSIONS = 0x821D };
    if (version < 30) {
        const char *found = (const char *)glGetString(EXTENSIONS);
        while (found && (found = strstr(found, name))) {
            /* The name may be the beginning of a longer one. */
            found += strlen(name);
            if (*found <= ' ') return 1;
        }
        return 0;
    }
    void (CALL *get_integers)(GLenum, int *) = load("glGetIntegerv");
    const char *(CALL *get_string_at)(GLenum, GLuint) = load("glGetStringi");
    int count = 0;
    get_integers(NUM_EXTENSIONS, &count);
    for (int i = 0; i < count; i++)
        if (!strcmp(get_string_at(EXTENSIONS, i), name)) return 1;
    return 0;
}
