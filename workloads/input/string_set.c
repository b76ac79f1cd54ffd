#include "workloads/input/string_set.h"

#include "workloads/driver/process_memory.h"

#define CHUNK_BYTES ((size_t)1 << 20)
/* Beside its text, a string takes about this much here and while it is sorted. */
#define BYTES_PER_STRING 96
/* GLib ends the process when memory runs out, so the set looks ahead whenever it has grown so much.
 */
#define BYTES_PER_LOOK ((uint64_t)64 << 20)

/* FNV-1a. GLib's own hash gives short keys of few letters too few values. */
static guint hash_text(const void *text) {
    uint32_t hash = 2166136261U;
    for (const unsigned char *at = text; *at; at++)
        hash = (hash ^ *at) * 16777619U;
    return hash;
}

struct string_set string_set_new(void) {
    return (struct string_set){g_string_chunk_new(CHUNK_BYTES),
                               g_hash_table_new(hash_text, g_str_equal),
                               g_array_new(false, false, sizeof(struct contend_bytes)),
                               .bytes_at_next_look = BYTES_PER_LOOK};
}

void string_set_release(struct string_set *set) {
    g_hash_table_unref(set->numbers);
    g_array_unref(set->strings);
    g_string_chunk_free(set->texts);
}

static bool has_room(struct string_set *set) {
    if (set->bytes < set->bytes_at_next_look)
        return true;
    set->bytes_at_next_look = set->bytes + BYTES_PER_LOOK;
    uint64_t available = machine_available_bytes();
    return !available || available > set->bytes_at_next_look;
}

bool string_set_add(struct string_set *set, const char *text, uint32_t *number,
                    struct error *error) {
    void *known;
    if (g_hash_table_lookup_extended(set->numbers, text, NULL, &known)) {
        *number = GPOINTER_TO_UINT(known);
        return true;
    }
    size_t size = strlen(text);
    *number = set->strings->len;
    if (size > LONGEST_STRING_KEY)
        return failure(error, "a key has %zu bytes, and the limit is %d", size, LONGEST_STRING_KEY);
    if (*number == MOST_DIFFERENT_STRINGS)
        return failure(error, "the limit is %d different keys", MOST_DIFFERENT_STRINGS);
    set->bytes += size + BYTES_PER_STRING;
    if (!has_room(set))
        return failure(error, "there is no memory for more than %u different keys", *number);
    char *copy = g_string_chunk_insert_len(set->texts, text, (gssize)size);
    g_hash_table_insert(set->numbers, copy, GUINT_TO_POINTER(*number));
    g_array_append_vals(set->strings, &(struct contend_bytes){copy, size}, 1);
    return true;
}
