#include "workloads/input/string_table.h"

#include <glib.h>
#include <inttypes.h>
#include <stdlib.h>

#define WORD sizeof(uint64_t)
/* In an input a table is its text, its places and then its three numbers. */
#define NUMBERS 3

struct sorted_key {
    struct contend_bytes bytes;
    uint64_t index;
};

static int compare_keys(const void *first, const void *second) {
    return contend_bytes_compare(((const struct sorted_key *)first)->bytes,
                                 ((const struct sorted_key *)second)->bytes);
}

static uint64_t text_words(const struct string_table *table) {
    return (table->text_bytes + WORD - 1) / WORD;
}

static bool allocate(struct string_table *table, struct error *error) {
    table->places = malloc(table->count * WORD);
    table->text = table->text_bytes ? calloc(text_words(table), WORD) : NULL;
    return (table->places && (table->text || !table->text_bytes)) ||
           failure(error, "there is no memory for %" PRIu64 " keys", table->count);
}

bool string_table_build(struct string_table *table, const struct contend_bytes *keys,
                        uint64_t count, struct error *error) {
    *table = (struct string_table){.count = count};
    g_autofree struct sorted_key *sorted = g_try_new(struct sorted_key, count);
    if (!sorted)
        return failure(error, "there is no memory to sort %" PRIu64 " keys", count);
    for (uint64_t i = 0; i < count; i++) {
        sorted[i] = (struct sorted_key){keys[i], i};
        table->longest = MAX(table->longest, keys[i].size);
        table->text_bytes += keys[i].size + 1;
    }
    qsort(sorted, count, sizeof *sorted, compare_keys);
    if (!allocate(table, error))
        return false;
    for (uint64_t i = 0, offset = 0; i < count; offset += sorted[i++].bytes.size + 1) {
        if (i > 0 && compare_keys(&sorted[i - 1], &sorted[i]) == 0)
            return failure(error, "two of the %" PRIu64 " keys are the same", count);
        // NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): with any key there is a text
        memcpy(table->text + offset, sorted[i].bytes.data, sorted[i].bytes.size);
        table->places[sorted[i].index] = offset << PLACE_SIZE_BITS | sorted[i].bytes.size;
    }
    return true;
}

void string_table_release(struct string_table *table) {
    free(table->places);
    free(table->text);
}

uint64_t string_table_bytes(const struct string_table *table) {
    return table->text_bytes + table->count * WORD;
}

bool string_table_append(const struct string_table *table, struct fixed_input *input,
                         struct error *error) {
    const uint64_t numbers[NUMBERS] = {table->count, table->longest, table->text_bytes};
    return fixed_input_append(input, table->text, text_words(table), error) &&
           fixed_input_append(input, table->places, table->count, error) &&
           fixed_input_append(input, numbers, NUMBERS, error);
}

bool string_table_survey(struct string_table *table, const struct fixed_input *input, uint64_t end,
                         struct error *error) {
    uint64_t numbers[NUMBERS] = {0};
    bool is_read = fixed_input_read(input, end - NUMBERS, NUMBERS, numbers, error);
    *table = (struct string_table){numbers[0], numbers[1], .text_bytes = numbers[2]};
    return is_read;
}

bool string_table_load(struct string_table *table, const struct fixed_input *input, uint64_t end,
                       struct error *error) {
    if (!string_table_survey(table, input, end, error) || !allocate(table, error))
        return false;
    uint64_t places = end - NUMBERS - table->count;
    return fixed_input_read(input, places, table->count, table->places, error) &&
           fixed_input_read(input, places - text_words(table), text_words(table), table->text,
                            error);
}
