#include "runner/text/ini_file.h"

#include "runner/text/text_file.h"

#include <ini.h>
#include <string.h>

#define MOST_FILE_BYTES ((size_t)256 * 1024)

struct parser {
    struct ini_file *file;
    char **lines;
    unsigned line_number; /* of the line that inih is working on */
    struct error *error;
    bool failed;
};

static void entry_free(void *pointer) {
    struct ini_entry *entry = pointer;
    g_free(entry->key);
    g_free(entry->value);
    g_free(entry->origin);
    g_free(entry);
}

struct ini_section *ini_section_new(const char *kind, const char *name, const char *origin) {
    struct ini_section *section = g_new(struct ini_section, 1);
    *section = (struct ini_section){g_ascii_strdown(kind, -1), g_strstrip(g_strdup(name)),
                                    g_strdup(origin), g_ptr_array_new_with_free_func(entry_free)};
    return section;
}

void ini_section_free(struct ini_section *section) {
    g_free(section->kind);
    g_free(section->name);
    g_free(section->origin);
    g_ptr_array_unref(section->entries);
    g_free(section);
}

void ini_file_free(struct ini_file *file) {
    if (!file)
        return;
    g_free(file->path);
    g_free(file->text);
    g_ptr_array_unref(file->sections);
    g_free(file);
}

static char *without_quotes(char *value) {
    size_t length = strlen(value);
    if (length >= 2 && strchr("\"'", *value) && strchr(value + 1, *value) == value + length - 1) {
        value[length - 1] = '\0';
        memmove(value, value + 1, length - 1);
    }
    return value;
}

bool ini_section_add(struct ini_section *section, const char *key, const char *value,
                     const char *origin, struct error *error) {
    struct ini_entry *entry = g_new(struct ini_entry, 1);
    *entry = (struct ini_entry){g_strdelimit(g_strstrip(g_ascii_strdown(key, -1)), "- ", '_'),
                                without_quotes(g_strstrip(g_strdup(value))), g_strdup(origin)};
    const struct ini_entry *earlier = ini_find_entry(section, entry->key);
    g_ptr_array_add(section->entries, entry);
    if (!earlier)
        return true;
    error_set(error, "already given by %s", earlier->origin);
    return ini_blame(entry, error);
}

const struct ini_section *ini_find_section(const struct ini_file *file, const char *kind,
                                           const char *name) {
    for (unsigned i = 0; file && i < file->sections->len; i++) {
        const struct ini_section *section = file->sections->pdata[i];
        if (strcmp(section->kind, kind) == 0 && g_ascii_strcasecmp(section->name, name) == 0)
            return section;
    }
    return NULL;
}

const struct ini_entry *ini_find_entry(const struct ini_section *section, const char *key) {
    for (unsigned i = 0; section && i < section->entries->len; i++) {
        const struct ini_entry *entry = section->entries->pdata[i];
        if (strcmp(entry->key, key) == 0)
            return entry;
    }
    return NULL;
}

GPtrArray *ini_section_names(const struct ini_file *file, const char *kind) {
    GPtrArray *names = g_ptr_array_new();
    for (unsigned i = 0; file && i < file->sections->len; i++) {
        const struct ini_section *section = file->sections->pdata[i];
        if (strcmp(section->kind, kind) == 0)
            g_ptr_array_add(names, section->name);
    }
    return names;
}

GPtrArray *ini_listed_items(const struct ini_file *file, const char *key) {
    GPtrArray *all = g_ptr_array_new_with_free_func(g_free);
    for (unsigned i = 0; file && i < file->sections->len; i++) {
        const struct ini_entry *entry = ini_find_entry(file->sections->pdata[i], key);
        g_auto(GStrv) items = g_strsplit(entry ? entry->value : "", ",", -1);
        for (char **item = items; *item; item++)
            g_ptr_array_add(all, g_strdup(g_strstrip(*item)));
    }
    return all;
}

bool ini_blame(const struct ini_entry *entry, struct error *error) {
    return failure_within(error, "%s: %s", entry->origin, entry->key);
}

static char *current_origin(const struct parser *parser) {
    return g_strdup_printf("%s:%u", parser->file->path, parser->line_number);
}

/* Headings are taken here, because inih cuts long ones short and hides empty sections. */
static bool open_section(struct parser *parser, char *line) {
    g_autofree char *origin = current_origin(parser);
    char *end = strchr(line, ']');
    const char *rest = end ? g_strchug(end + 1) : NULL;
    if (!rest || (*rest && *rest != '#' && *rest != ';'))
        return failure(parser->error, "%s: a section's heading must end with ']'", origin);
    *end = '\0';
    char *kind = g_strchug(line + 1);
    char *name = kind + strcspn(kind, " \t");
    if (*name)
        *name++ = '\0';

    struct ini_section *section = ini_section_new(kind, name, origin);
    const struct ini_section *earlier =
        ini_find_section(parser->file, section->kind, section->name);
    g_ptr_array_add(parser->file->sections, section);
    return !earlier ||
           failure(parser->error, "%s: this section already began at %s", origin, earlier->origin);
}

/* inih knows "key = value ; comment". "# comment" works too, while "Run #2" stays text. */
static void cut_hash_comment(char *line) {
    for (char *hash = line; (hash = strchr(hash, '#')); hash++)
        if (hash == line || (g_ascii_isspace(hash[-1]) && (!hash[1] || g_ascii_isspace(hash[1])))) {
            *hash = '\0';
            return;
        }
}

static char *next_line(char *buffer, int capacity, void *stream) {
    struct parser *parser = stream;
    char *line = parser->lines[parser->line_number];
    if (!line || parser->failed)
        return NULL;
    parser->line_number++;
    /* To inih an indented line would continue the value above it. */
    g_strstrip(line);
    if (*line == '[') {
        parser->failed = !open_section(parser, line);
        *line = '\0';
    }
    cut_hash_comment(line);
    if (g_snprintf(buffer, capacity, "%s\n", line) >= capacity - 1) {
        error_set(parser->error, "%s:%u: the line is longer than the limit of %d bytes",
                  parser->file->path, parser->line_number, capacity - 3);
        parser->failed = true;
    }
    return parser->failed ? NULL : buffer;
}

static int take_entry(void *user, const char *heading, const char *key, const char *value) {
    (void)heading;
    struct parser *parser = user;
    GPtrArray *sections = parser->file->sections;
    g_autofree char *origin = current_origin(parser);
    if (sections->len == 0) {
        error_set(parser->error, "%s: %s: a section such as [experiment] must begin first", origin,
                  key);
        parser->failed = true;
    } else {
        parser->failed =
            !ini_section_add(sections->pdata[sections->len - 1], key, value, origin, parser->error);
    }
    return true;
}

struct ini_file *ini_file_read(const char *path, struct error *error) {
    char *text = text_file_read(path, MOST_FILE_BYTES, error);
    if (!text)
        return NULL;
    struct ini_file *file = g_new(struct ini_file, 1);
    *file = (struct ini_file){g_strdup(path), text,
                              g_ptr_array_new_with_free_func((GDestroyNotify)ini_section_free)};
#ifdef INIH_HAS_MAX_LINE
    ini_max_line = 16384;
#endif
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    struct parser parser = {.file = file, .lines = lines, .error = error};
    int bad_line = ini_parse_stream(next_line, &parser, take_entry, &parser);
    if (bad_line > 0)
        error_set(error, "%s:%d: expected 'key = value' or a [section], but found '%.60s'", path,
                  bad_line, lines[bad_line - 1]);
    if (bad_line > 0 || parser.failed)
        g_clear_pointer(&file, ini_file_free);
    return file;
}
