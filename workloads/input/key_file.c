#include "workloads/input/key_file.h"

#include "workloads/input/fields.h"
#include "workloads/input/key_layout.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <zlib.h>

#define MOST_LINE_BYTES (1 << 20)
#define BLOCK_KEYS 8192
/* Copying all between two keys that are further apart costs more than a call for each. */
#define MOST_COPIED_GAP 512
/* The first eight bytes of any text are a greater number than this. */
#define MOST_BINARY_KEYS (UINT64_C(1) << 40)
#define ZSTD_MAGIC 0xfd2fb528
#define GZIP_MAGIC "\x1f\x8b"

/* Keys on their way into the input. A file that is sorted already needs no other memory. */
struct collection {
    struct fixed_input *input;
    uint64_t given, last;
    bool is_unsorted;
    size_t waiting;
    uint64_t block[BLOCK_KEYS];
};

static bool flush(struct collection *keys, struct error *error) {
    size_t count = keys->waiting;
    keys->waiting = 0;
    return fixed_input_append(keys->input, keys->block, count, error);
}

static inline bool collect(struct collection *keys, uint64_t key, struct error *error) {
    if (keys->given++ > 0 && key == keys->last)
        return true;
    keys->is_unsorted |= key < keys->last;
    keys->block[keys->waiting++] = keys->last = key;
    return keys->waiting < BLOCK_KEYS || flush(keys, error);
}

int compare_keys_rising(const void *first, const void *second) {
    uint64_t one = *(const uint64_t *)first, other = *(const uint64_t *)second;
    return (one > other) - (one < other);
}

static bool sort_and_drop_copies(struct fixed_input *input, struct error *error) {
    uint64_t count = input->count;
    uint64_t *keys =
        mmap(NULL, count * sizeof *keys, PROT_READ | PROT_WRITE, MAP_SHARED, input->file, 0);
    if (keys == MAP_FAILED)
        return failure(error, "there is no memory to sort %" PRIu64 " keys", count);
    qsort(keys, count, sizeof *keys, compare_keys_rising);
    input->count = 1;
    for (uint64_t i = 1; i < count; i++)
        if (keys[i] != keys[input->count - 1])
            keys[input->count++] = keys[i];
    munmap(keys, count * sizeof *keys);
    return true;
}

/* Adds the keys' count and range to the summary. */
static bool finish(struct collection *keys, struct error *error) {
    struct fixed_input *input = keys->input;
    uint64_t least, greatest;
    if (keys->given == 0)
        return failure(error, "it holds no keys");
    if (!flush(keys, error) || (keys->is_unsorted && !sort_and_drop_copies(input, error)) ||
        !fixed_input_read(input, 0, 1, &least, error) ||
        !fixed_input_read(input, input->count - 1, 1, &greatest, error))
        return false;
    size_t length = strlen(input->summary);
    snprintf(input->summary + length, sizeof input->summary - length,
             "; %" PRIu64 " different keys, %" PRIu64 " repeated, from %" PRIu64 " to %" PRIu64,
             input->count, keys->given - input->count, least, greatest);
    return true;
}

/* SOSD's form is a count of 64 bits, and then that many keys of 64 or 32, all little-endian. */
struct binary {
    FILE *file;
    gzFile packed; /* NULL unless it is gzip */
    uint64_t count;
};

static size_t binary_read(const struct binary *binary, void *bytes, size_t length) {
    return binary->packed ? gzfread(bytes, 1, length, binary->packed)
                          : fread(bytes, 1, length, binary->file);
}

static bool binary_read_count(struct binary *binary) {
    bool has_count = binary_read(binary, &binary->count, sizeof binary->count) == sizeof(uint64_t);
    binary->count = GUINT64_FROM_LE(binary->count);
    return has_count && binary->count < MOST_BINARY_KEYS && (uint32_t)binary->count != ZSTD_MAGIC;
}

static bool binary_unpacked_bytes(const struct binary *binary, uint64_t *bytes,
                                  struct error *error) {
    uint64_t block[BLOCK_KEYS];
    *bytes = 0;
    for (size_t count; (count = binary_read(binary, block, sizeof block)) > 0;)
        *bytes += count;
    int cause;
    gzerror(binary->packed, &cause);
    return (cause == Z_OK && gzseek(binary->packed, sizeof binary->count, SEEK_SET) > 0) ||
           failure(error, "the file is damaged or cut short");
}

/* Half of a file of 64-bit keys would pass for one of 32-bit keys, but for SOSD's names. */
static bool find_width(const char *path, uint64_t count, uint64_t bytes, size_t *width,
                       struct error *error) {
    size_t named = matches("u?int64(\\.\\w+)*$", path)   ? sizeof(uint64_t)
                   : matches("u?int32(\\.\\w+)*$", path) ? sizeof(uint32_t)
                                                         : 0;
    *width = bytes == count * sizeof(uint32_t) ? sizeof(uint32_t) : sizeof(uint64_t);
    if (named && bytes != count * named)
        return failure(error,
                       "it is %s: by its name and its count it has %" PRIu64
                       " keys of %zu bytes, but %" PRIu64 " bytes follow the count",
                       bytes < count * named ? "cut short" : "too long", count, named, bytes);
    return bytes == count * *width ||
           failure(error,
                   "it is not text, and not SOSD's binary form: that would be its count of "
                   "%" PRIu64 " keys followed by 8 or 4 bytes for each, but %" PRIu64
                   " bytes follow. If it is text, save the file as UTF-8",
                   count, bytes);
}

static bool read_binary(const struct binary *binary, const char *path, uint64_t bytes,
                        struct collection *keys, struct error *error) {
    size_t width;
    if ((binary->packed && !binary_unpacked_bytes(binary, &bytes, error)) ||
        !find_width(path, binary->count, bytes, &width, error))
        return false;
    snprintf(keys->input->summary, sizeof keys->input->summary, "SOSD's binary form, %zu bits",
             width * CHAR_BIT);
    union {
        uint64_t wide[BLOCK_KEYS];
        uint32_t narrow[BLOCK_KEYS];
    } block;
    for (uint64_t first = 0; first < binary->count; first += BLOCK_KEYS) {
        size_t count = MIN(binary->count - first, BLOCK_KEYS);
        if (binary_read(binary, &block, count * width) != count * width)
            return failure(error, "%s",
                           ferror(binary->file) ? strerror(errno) : "it was cut short meanwhile");
        for (size_t i = 0; i < count; i++)
            if (!collect(keys,
                         width == sizeof(uint64_t) ? GUINT64_FROM_LE(block.wide[i])
                                                   : GUINT32_FROM_LE(block.narrow[i]),
                         error))
                return false;
    }
    return true;
}

static bool read_if_binary(const char *path, const char *column, struct collection *keys,
                           bool *is_binary, struct error *error) {
    struct binary binary = {.file = fopen(path, "rbe")};
    if (!binary.file)
        return failure(error, "cannot read %s: %s", path, strerror(errno));
    struct stat status = {0};
    fstat(fileno(binary.file), &status);
    uint64_t bytes = (uint64_t)status.st_size - sizeof binary.count;
    *is_binary = binary_read_count(&binary);
    /* A count may start with the same two bytes as gzip. */
    uint64_t start = GUINT64_TO_LE(binary.count);
    bool is_whole = *is_binary && (bytes == binary.count * sizeof(uint64_t) ||
                                   bytes == binary.count * sizeof(uint32_t));
    if (!is_whole && memcmp(&start, GZIP_MAGIC, strlen(GZIP_MAGIC)) == 0) {
        binary.packed = gzopen(path, "rbe");
        *is_binary = binary.packed && binary_read_count(&binary);
    }
    bool valid = true;
    if ((uint32_t)binary.count == ZSTD_MAGIC)
        valid = failure(error, "it is compressed with zstd; unpack it with 'zstd -d'");
    else if (*is_binary && *column)
        valid = failure(error, "it is binary, and has no columns for key_column to choose from");
    else if (*is_binary)
        valid = read_binary(&binary, path, bytes, keys, error);
    if (binary.packed)
        gzclose(binary.packed);
    fclose(binary.file);
    return valid || failure_within(error, "%s", path);
}

struct table {
    struct key_layout layout;
    struct collection *keys;
    struct fields fields;
    unsigned rows_to_skip;
    uint64_t first_keys[2];
    bool starts_with_lone_cell;
};

static bool refuse_key(const char *text, const char *advice, struct error *error) {
    if (!*advice && strpbrk(text, ".eE") && looks_like_number(text))
        advice = ". With a point or an exponent it may be rounded or grouped; save the keys as "
                 "integers";
    else if (!*advice && !looks_like_number(text))
        advice = ". For keys that are text, set key_space = strings";
    return failure(error,
                   "'%.40s' is not a key: a whole number from 0 to 2^64 - 1, with all its digits, "
                   "in decimal or after 0x%s",
                   text, advice);
}

static bool parse_row(struct table *table, char *line, uint64_t *key, struct error *error) {
    const struct key_layout *layout = &table->layout;
    const struct fields *fields = &table->fields;
    bool is_first = table->keys->given == 0 && layout->skipped_rows == 0;
    if ((layout->cells == 1 || is_first) && parse_key(line, key)) {
        table->starts_with_lone_cell |= is_first;
        return true;
    }
    if (layout->is_in_doubt)
        return refuse_key(line,
                          ". If the file has several columns, say which holds the keys, as in "
                          "--set key_column=1",
                          error);
    fields_split(&table->fields, line, layout->separator);
    const char *text = field_at(fields, layout->column);
    if (fields->has_open_quote)
        return failure(error, "a quotation is not closed; a cell cannot span lines");
    if (g_ascii_strcasecmp(field_at(fields, 0), "total") == 0)
        return failure(error, "this is a row of totals, not a key");
    if (!*text)
        return failure(error, "the key in column %zu is missing", layout->column + 1);
    if (!parse_key(text, key))
        return refuse_key(text, "", error);
    table->starts_with_lone_cell |= is_first && layout->cells == 1;
    /* Between blanks, a cell that is left out moves the others. */
    return fields->count == layout->cells ||
           (fields->count < layout->cells && layout->separator != BLANKS) ||
           failure(error,
                   "the row has %zu cells, but the table has %zu; write keys without grouping "
                   "their digits",
                   fields->count, layout->cells);
}

static bool read_row(void *context, char *line, struct error *error) {
    struct table *table = context;
    if (!table_is_row(line))
        return true;
    if (table->rows_to_skip > 0) {
        table->rows_to_skip--;
        return true;
    }
    uint64_t key;
    if (!parse_row(table, line, &key, error))
        return false;
    if (table->keys->given < G_N_ELEMENTS(table->first_keys))
        table->first_keys[table->keys->given] = key;
    return collect(table->keys, key, error);
}

static bool read_rows(const char *path, struct table *table, struct error *error) {
    struct fixed_input *input = table->keys->input;
    input->count = 0;
    *table->keys = (struct collection){.input = input};
    table->rows_to_skip = table->layout.skipped_rows;
    return table_read_lines(path, MOST_LINE_BYTES, read_row, table, error);
}

/* In "3, 2, 1, 0" the first is more likely a key like its neighbour. */
static bool starts_with_count(const struct table *table) {
    uint64_t first = table->first_keys[0], second = table->first_keys[1];
    bool is_in_run = second == first + 1 || second + 1 == first;
    return table->starts_with_lone_cell && first > 0 && first + 1 == table->keys->given &&
           (table->layout.cells > 1 || !is_in_run);
}

static void describe(const struct key_layout *layout, bool has_count, struct fixed_input *input) {
    g_autoptr(GString) text = g_string_new(layout->cells == 1 ? "one key a line" : "a table");
    if (layout->cells > 1)
        g_string_append_printf(text, ", column %zu", layout->column + 1);
    if (*layout->heading)
        g_string_append_printf(text, layout->cells > 1 ? " (%s)" : ", under the heading '%s'",
                               layout->heading);
    if (has_count)
        g_string_append(text, ", below a first line that was taken as their count");
    else if (layout->skipped_rows > (*layout->heading != '\0'))
        g_string_append_printf(text, ", below %u %s of headings", layout->skipped_rows,
                               layout->skipped_rows == 1 ? "line" : "lines");
    g_strlcpy(input->summary, text->str, sizeof input->summary);
}

static bool survey_line(void *context, char *line, struct error *error) {
    struct opening *opening = context;
    *error->text = '\0';
    opening_add_line(opening, line, table_is_row(line));
    return opening->row_count < OPENING_ROWS;
}

static bool read_table(const char *path, const char *column, const struct opening *opening,
                       struct table *table, struct error *error) {
    if (!find_key_layout(opening, column, &table->layout, error))
        return failure_within(error, "%s", path);
    if (!read_rows(path, table, error))
        return false;
    bool has_count = starts_with_count(table);
    if (!has_count && table->starts_with_lone_cell && table->layout.cells > 1)
        return failure(error,
                       "%s: its first row is one number, %" PRIu64
                       ", and not the count of the %" PRIu64 " rows that follow",
                       path, table->first_keys[0], table->keys->given - 1);
    describe(&table->layout, has_count, table->keys->input);
    table->layout.skipped_rows += has_count;
    return !has_count || read_rows(path, table, error);
}

static bool read_text(const char *path, const char *column, struct collection *keys,
                      struct error *error) {
    struct opening opening = {0};
    struct table table = {.keys = keys};
    bool valid = (table_read_lines(path, MOST_LINE_BYTES, survey_line, &opening, error) ||
                  opening.row_count == OPENING_ROWS) &&
                 (opening.row_count == 0 || read_table(path, column, &opening, &table, error));
    fields_release(&table.fields);
    opening_release(&opening);
    return valid;
}

bool key_file_read(struct fixed_input *input, const char *path, const void *column,
                   struct error *error) {
    struct collection *keys = &(struct collection){.input = input};
    bool is_binary = false;
    if (!table_is_a_file(path, error) || !read_if_binary(path, column, keys, &is_binary, error) ||
        (!is_binary && !read_text(path, column, keys, error))) {
        mend_cut_characters(error->text);
        return false;
    }
    *error->text = '\0';
    return finish(keys, error) || failure_within(error, "%s", path);
}

static char *way_of(const char *column) {
    return g_strconcat("keys ", column, NULL);
}

bool key_file_fix(const char *path, const char *column, struct fixed_input *keys,
                  struct error *error) {
    g_autofree char *way = way_of(column);
    return fixed_input_obtain(path, way, key_file_read, column, keys, error);
}

static bool copy_sample(const struct fixed_input *keys, uint64_t count, uint64_t spread,
                        uint64_t *sample, struct error *error) {
    uint64_t block[BLOCK_KEYS], first = 0, end = 0;
    uint64_t block_keys = keys->count / spread > MOST_COPIED_GAP ? 1 : BLOCK_KEYS;
    for (uint64_t i = 0; i < count; i++) {
        uint64_t index = (uint64_t)((__uint128_t)i * keys->count / spread);
        if (index >= end) {
            first = index;
            end = MIN(first + block_keys, keys->count);
            if (!fixed_input_read(keys, first, end - first, block, error))
                return false;
        }
        sample[i] = block[index - first];
    }
    return true;
}

uint64_t *key_file_sample(const char *path, const char *column, uint64_t count, uint64_t spread,
                          struct error *error) {
    g_autofree char *way = way_of(column);
    struct fixed_input keys;
    if (!fixed_input_find(path, way, &keys, error))
        return NULL;
    uint64_t *sample = malloc(count * sizeof *sample);
    if (!sample)
        error_set(error, "there is no memory for %" PRIu64 " keys", count);
    else if (spread == keys.count ? !fixed_input_read(&keys, 0, count, sample, error)
                                  : !copy_sample(&keys, count, spread, sample, error))
        g_clear_pointer(&sample, free);
    return sample;
}
