#include "runner/text/text_file.h"

#include <errno.h>
#include <glib.h>
#include <stdio.h>
#include <string.h>

static bool fits(const char *path, const GString *text, size_t most_bytes, struct error *error) {
    return text->len <= most_bytes ||
           failure(error, "%s is larger than the limit of %zu bytes", path, most_bytes);
}

static bool read_bytes(const char *path, size_t most_bytes, GString *bytes, struct error *error) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return failure(error, "cannot read %s: %s", path, strerror(errno));
    char block[16384];
    size_t count;
    while (bytes->len <= most_bytes && (count = fread(block, 1, sizeof block, file)) > 0)
        g_string_append_len(bytes, block, (gssize)count);
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        return failure(error, "cannot read %s: %s", path, strerror(cause));
    return fits(path, bytes, most_bytes, error);
}

static bool decode_utf16(const char *path, GString *bytes, struct error *error) {
    gsize length;
    char *decoded =
        g_convert(bytes->str, (gssize)bytes->len, "UTF-8", "UTF-16", NULL, &length, NULL);
    if (!decoded)
        return failure(error, "%s starts as UTF-16 text but is damaged; save it as UTF-8", path);
    g_string_append_len(g_string_truncate(bytes, 0), decoded, (gssize)length);
    g_free(decoded);
    return true;
}

/* Reads each byte that is not part of a UTF-8 character as Windows-1252, which also mends a file
 * that two editors have saved. Stops at a byte that is text in neither. */
static bool append_as_utf8(GString *text, const char *bytes, const char *end) {
    char *characters[256] = {0};
    for (const char *odd; bytes < end; bytes = odd + 1) {
        g_utf8_validate_len(bytes, (gsize)(end - bytes), &odd);
        g_string_append_len(text, bytes, odd - bytes);
        bytes = odd;
        char **character = &characters[(unsigned char)*odd];
        if (*odd && !*character)
            *character = g_convert(odd, 1, "UTF-8", "WINDOWS-1252", NULL, NULL, NULL);
        if (!*character)
            break;
        g_string_append(text, *character);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(characters); i++)
        g_free(characters[i]);
    return bytes == end;
}

static void unify_line_ends(GString *text) {
    size_t kept = 0;
    for (size_t i = 0; i < text->len; i++) {
        if (text->str[i] != '\r')
            text->str[kept++] = text->str[i];
        else if (text->str[i + 1] != '\n')
            text->str[kept++] = '\n';
    }
    g_string_truncate(text, kept);
}

char *text_file_read(const char *path, size_t most_bytes, struct error *error) {
    g_autoptr(GString) text = g_string_new("");
    if (!read_bytes(path, most_bytes, text, error))
        return NULL;
    bool utf16 = g_str_has_prefix(text->str, "\xff\xfe") || g_str_has_prefix(text->str, "\xfe\xff");
    if (utf16 && !decode_utf16(path, text, error))
        return NULL;
    if (g_str_has_prefix(text->str, "\xef\xbb\xbf"))
        g_string_erase(text, 0, 3);
    unify_line_ends(text);

    if (g_utf8_validate_len(text->str, text->len, NULL))
        return g_string_free(g_steal_pointer(&text), false);

    g_autoptr(GString) decoded = g_string_sized_new(text->len);
    if (!append_as_utf8(decoded, text->str, text->str + text->len)) {
        size_t line = 1;
        for (const char *each = decoded->str; *each; each++)
            line += *each == '\n';
        error_set(error, "%s:%zu: this is not UTF-8 text; save the file as UTF-8", path, line);
        return NULL;
    }
    return fits(path, decoded, most_bytes, error) ? g_string_free(g_steal_pointer(&decoded), false)
                                                  : NULL;
}

bool text_file_write(const char *path, const char *text, struct error *error) {
    g_autoptr(GError) cause = NULL;
    return g_file_set_contents(path, text, -1, &cause) ||
           failure(error, "cannot write %s: %s", path, cause->message);
}
