#include "workloads/map/desks.h"

#include "workloads/map/string_shapes.h"
#include "workloads/map/subject.h"

#include <glib.h>

static struct contend_bytes spell_number(const struct key_spelling *spelling, uint64_t key,
                                         char *room) {
    (void)spelling;
    uint64_t bytes = GUINT64_TO_BE(key);
    return (struct contend_bytes){memcpy(room, &bytes, sizeof bytes), sizeof bytes};
}

static uint64_t read_number(const struct key_spelling *spelling, struct contend_bytes key,
                            uint64_t value) {
    (void)spelling, (void)value;
    uint64_t bytes = GARBLED_KEY;
    if (key.size == sizeof bytes)
        memcpy(&bytes, key.data, sizeof bytes);
    return GUINT64_FROM_BE(bytes);
}

static const struct string_table *strings_of(const struct key_spelling *spelling) {
    return ((const struct desks *)spelling)->strings;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): it has the form of the other */
static struct contend_bytes spell_place(const struct key_spelling *spelling, uint64_t key,
                                        char *room) {
    (void)room;
    return string_at(strings_of(spelling)->text, key);
}

/* The value says which key it belongs to, which spares a search. */
static uint64_t read_place(const struct key_spelling *spelling, struct contend_bytes key,
                           uint64_t value) {
    const struct string_table *strings = strings_of(spelling);
    uint64_t place = value_for_key(value) & ~REPLACED_VALUE_BIT;
    if ((place >> PLACE_SIZE_BITS) + key.size >= strings->text_bytes || key.size > strings->longest)
        return GARBLED_KEY;
    struct contend_bytes right = string_at(strings->text, place);
    return right.size == key.size && memcmp(right.data, key.data, key.size) == 0 ? place
                                                                                 : GARBLED_KEY;
}

static size_t most_entries(const struct map_settings *own) {
    return own->percentage[CONTEND_SCAN] > 0 ? own->scan_length : 1;
}

static size_t longest_value(const struct map_settings *own) {
    return MAX(own->value_size, own->longest_value);
}

double desk_bytes(const struct settings *settings) {
    const struct map_settings *own = map_settings(settings);
    return BYTES_DESK_ROOM(LONGEST_MADE_UP_KEY, (double)longest_value(own), most_entries(own));
}

struct desks *desks_new(const struct settings *settings, const struct contend_bytes_map *operations,
                        const struct string_table *strings) {
    const struct map_settings *own = map_settings(settings);
    unsigned count = (unsigned)settings->threads + 1;
    struct desks *desks = g_malloc0(sizeof *desks + count * sizeof(struct bytes_desk *));
    desks->strings = strings;
    desks->spelling = strings->text
                          ? (struct key_spelling){spell_place, read_place, strings->longest}
                          : (struct key_spelling){spell_number, read_number, sizeof(uint64_t)};
    size_t room = BYTES_DESK_ROOM(desks->spelling.longest, longest_value(own), most_entries(own));
    for (; desks->count < count; desks->count++) {
        struct bytes_desk *desk = cache_lines_allocate(sizeof *desk + room);
        if (!desk) {
            desks_free(desks);
            return NULL;
        }
        *desk = (struct bytes_desk){operations,
                                    &desks->spelling,
                                    own->longest_value ? LEAST_VALUE_BYTES : own->value_size,
                                    longest_value(own),
                                    most_entries(own),
                                    .value_size = own->value_size,
                                    .is_thorough = desks->count == settings->threads};
        bytes_desk_furnish(desk, desk + 1);
        desks->of_thread[desks->count] = desk;
    }
    return desks;
}

void desks_free(struct desks *desks) {
    for (unsigned i = 0; desks && i < desks->count; i++)
        free(desks->of_thread[i]);
    g_free(desks);
}
