/* Shows a map of bytes as a map of numbers, so that one driver, checker and profiler serve both.
 *
 * A spelling turns keys into bytes, in the same order. A value starts with its number, and the rest
 * follows from that. The map's own hooks create, destroy, attach and detach; its operations and
 * inspect take a desk in place of the handle or the map. */
#ifndef CONTEND_WORKLOADS_PLUGIN_BYTES_ADAPTER_H
#define CONTEND_WORKLOADS_PLUGIN_BYTES_ADAPTER_H

#include <contend/bytes_map.h>

#include <stdbool.h>

#define LEAST_VALUE_BYTES 8
/* What a value reads as whose bytes were never stored together. */
#define GARBLED_VALUE UINT64_C(999999999999)

struct key_spelling {
    /* The bytes may be in `room`, which has `longest` of them. */
    struct contend_bytes (*spell)(const struct key_spelling *spelling, uint64_t key, char *room);
    /* `value` is the one that the key came with. A key that cannot be right reads as one that no
     * map was given. */
    uint64_t (*read)(const struct key_spelling *spelling, struct contend_bytes key, uint64_t value);
    size_t longest;
};

/* One thread's, for one call at a time. */
struct bytes_desk {
    /* For bytes_desk_furnish. */
    const struct contend_bytes_map *operations;
    const struct key_spelling *spelling;
    size_t shortest_value, longest_value; /* with 0 for the first, the value 0 is empty */
    size_t most_entries;                  /* of a scan; at least 1 */

    /* For each call. */
    void *map, *handle;
    size_t value_size; /* of a value to store */
    bool is_thorough;  /* every byte of a value that is read counts, and not only its ends */

    char *key, *value;
    struct contend_bytes_entry *entries;
};

#define BYTES_DESK_ROOM(longest_key, longest_value, most_entries)                                  \
    (((most_entries) + 1) * (sizeof(struct contend_bytes_entry) + (longest_key) + (longest_value)))
/* `room` has that many bytes, and is aligned like a pointer. */
void bytes_desk_furnish(struct bytes_desk *desk, void *room);

/* The descriptor of a map of numbers that stands for this one. It lasts until the process ends. */
const struct contend_plugin *bytes_adapt(const struct contend_plugin *of_bytes);
/* The table behind such a descriptor; NULL for any other. */
const struct contend_bytes_map *plugin_bytes_map(const struct contend_plugin *plugin);
/* The descriptor as it lies in the plugin's module, adapted or not. */
const struct contend_plugin *plugin_as_exported(const struct contend_plugin *plugin);

#endif
