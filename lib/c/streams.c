
/* Stream functions that picolibc lacks, or has otherwise than the standard. */

/* `unget` is a stack of bytes, each under a marker bit. scanf puts back the byte that ends a field,
   and the program must then still be able to put back one of its own. */
#define UNGET_MARKER 0x100
#define UNGET_BITS 9

WEAK int fgetc(FILE *stream) {
    int byte = (int)stream->unget;
    stream->unget >>= UNGET_BITS;
    if (byte) return (unsigned char)byte;
    if (!(stream->flags & __SRD)) return EOF;
    byte = stream->get(stream);
    if (byte >= 0) return (unsigned char)byte;
    stream->flags |= byte == _FDEV_ERR ? __SERR : __SEOF;
    return EOF;
}

int (getc)(FILE *stream) __attribute__((weak, alias("fgetc")));
int (getc_unlocked)(FILE *stream) __attribute__((weak, alias("fgetc")));

WEAK int ungetc(int byte, FILE *stream) {
    int is_full = stream->unget >> (8 * sizeof stream->unget - UNGET_BITS) != 0;
    if (byte == EOF || is_full || !(stream->flags & __SRD)) return EOF;
    stream->unget = stream->unget << UNGET_BITS | UNGET_MARKER | (unsigned char)byte;
    stream->flags &= ~__SEOF;
    return (unsigned char)byte;
}

/* A last line counts without its newline too. */
WEAK char *fgets(char *line, int size, FILE *stream) {
    char *end = line;
    int byte = 0;
    if (size <= 0) return NULL;
    while (--size && byte != '\n' && (byte = getc(stream)) != EOF) *end++ = (char)byte;
    if (byte == EOF && end == line) return NULL;
    *end = 0;
    return line;
}

WEAK char *gets(char *line) {
    char *end = line;
    int byte;
    while ((byte = getchar()) != EOF && byte != '\n') *end++ = (char)byte;
    if (byte == EOF && end == line) return NULL;
    *end = 0;
    return line;
}

WEAK ssize_t getdelim(char **line, size_t *room, int delimiter, FILE *stream) {
    size_t length = 0;
    int byte = EOF;
    if (!*line) *room = 0;
    while (byte != (unsigned char)delimiter && (byte = getc(stream)) != EOF) {
        if (length + 2 > *room) {
            char *larger = realloc(*line, 2 * length + 32);
            if (!larger) return -1;
            *line = larger;
            *room = 2 * length + 32;
        }
        (*line)[length++] = (char)byte;
        (*line)[length] = 0;
    }
    return length ? (ssize_t)length : -1;
}

WEAK ssize_t getline(char **line, size_t *room, FILE *stream) {
    return getdelim(line, room, '\n', stream);
}

/* NULL is every stream, and the port holds nothing back. */
WEAK int fflush(FILE *stream) { return stream && stream->flush ? stream->flush(stream) : 0; }

/* There are no files, so picolibc's buffers and its heap need not be linked. */
WEAK FILE *fopen(const char *name, const char *mode) {
    (void)name;
    errno = *mode == 'r' ? ENOENT : EROFS;
    return NULL;
}

WEAK FILE *tmpfile(void) { return fopen("", "w"); }
