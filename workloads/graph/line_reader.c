#include "workloads/graph/line_reader.h"

#include <errno.h>
#include <glib.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

#define MOST_LINE_BYTES (1 << 20)
#define DOS_END_OF_FILE 0x1a
#define NO_BREAK_SPACE 0xa0
#define BYTE_ORDER_MARK 0xfeff

struct source {
    gzFile file;
    enum {
        BYTES,
        UTF16_LITTLE,
        UTF16_BIG
    } encoding;
    bool torn; /* it ends in the middle of a UTF-16 unit */
};

static bool detect_format(struct source *source, struct error *error) {
    static const char *const archives[][2] = {
        {"BZh", "bzip2"}, {"PK\3\4", "zip or spreadsheet"}, {"\3757zXZ", "xz"}};
    char start[512] = "";
    int length = gzread(source->file, start, sizeof start - 1);
    const char *archive = g_str_has_prefix(start + 257, "ustar") && !start[99] ? "tar" : NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(archives); i++)
        if (g_str_has_prefix(start, archives[i][0]))
            archive = archives[i][1];
    if (archive)
        return failure(error, "this is a %s file; give the edge list in it, as text or gzip",
                       archive);
    if (g_str_has_prefix(start, "\xff\xfe") || (length >= 2 && start[0] && !start[1]))
        source->encoding = UTF16_LITTLE;
    else if (g_str_has_prefix(start, "\xfe\xff") || (length >= 2 && !start[0] && start[1]))
        source->encoding = UTF16_BIG;
    return gzrewind(source->file) == 0 || failure(error, "the file is damaged");
}

/* Takes the next byte if it is this one. */
static bool take_byte(struct source *source, int wanted) {
    int byte = gzgetc(source->file);
    if (byte != wanted && byte != EOF)
        gzungetc(byte, source->file);
    return byte == wanted;
}

static int next_character(struct source *source) {
    int first = gzgetc(source->file);
    if (source->encoding == BYTES || first == EOF) {
        if (first == 0xc2 && take_byte(source, NO_BREAK_SPACE))
            return NO_BREAK_SPACE;
        return first == 0xef && take_byte(source, 0xbb) && take_byte(source, 0xbf) ? BYTE_ORDER_MARK
                                                                                   : first;
    }
    int second = gzgetc(source->file);
    source->torn = second == EOF;
    if (source->torn)
        return EOF;
    return source->encoding == UTF16_BIG ? first << 8 | second : second << 8 | first;
}

static char as_ascii(int character) {
    if (character == NO_BREAK_SPACE || character == DOS_END_OF_FILE)
        return ' ';
    return (char)(character == '\t' || (character >= ' ' && character <= '~') ? character : '?');
}

static bool ended_cleanly(const struct source *source, struct error *error) {
    int cause;
    gzerror(source->file, &cause);
    if (cause == Z_ERRNO)
        return failure(error, "%s", strerror(errno));
    return (cause == Z_OK && !source->torn) || failure(error, "the file is damaged or cut short");
}

static bool visit_lines(struct source *source, line_visitor *visit, void *context, size_t *number,
                        struct error *error) {
    g_autoptr(GString) line = g_string_new("");
    for (int previous = 0, next; (next = next_character(source)) != EOF; previous = next) {
        if (next == BYTE_ORDER_MARK || (next == '\n' && previous == '\r'))
            continue;
        if (next == '\0')
            return failure(error, "this is not text");
        if (line->len == MOST_LINE_BYTES)
            return failure(error, "the line is longer than the limit of %d bytes", MOST_LINE_BYTES);
        if (next == '\n' || next == '\r') {
            if (!visit(context, line->str, error))
                return false;
            g_string_truncate(line, 0);
            ++*number;
        } else {
            g_string_append_c(line, as_ascii(next));
        }
    }
    return ended_cleanly(source, error) && visit(context, line->str, error);
}

bool read_lines(const char *path, line_visitor *visit, void *context, struct error *error) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return failure(error, "cannot read %s: it must be a plain file, as each trial reads it",
                       path);
    struct source source = {.file = gzopen(path, "rbe")};
    if (!source.file)
        return failure(error, "cannot read %s: %s", path, strerror(errno));
    size_t number = 1;
    bool valid = (detect_format(&source, error) || failure_within(error, "%s", path)) &&
                 (visit_lines(&source, visit, context, &number, error) ||
                  failure_within(error, "%s: line %zu", path, number));
    gzclose(source.file);
    return valid;
}
