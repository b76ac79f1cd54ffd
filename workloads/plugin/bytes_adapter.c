#include "workloads/plugin/bytes_adapter.h"

#include <glib.h>

#define WORD sizeof(uint64_t)
/* A prime, so that a piece of a value that has slipped shows. */
#define FILLER_PERIOD 251

static char filler_at(size_t place) {
    return (char)(place % FILLER_PERIOD);
}

void bytes_desk_furnish(struct bytes_desk *desk, void *room) {
    size_t key_bytes = desk->spelling->longest, value_bytes = desk->longest_value;
    desk->entries = room;
    desk->key = (char *)(desk->entries + desk->most_entries);
    desk->value = desk->key + key_bytes;
    for (size_t place = 0; place < value_bytes; place++)
        desk->value[place] = filler_at(place);
    char *next = desk->value + value_bytes;
    for (size_t i = 0; i < desk->most_entries; i++, next += key_bytes + value_bytes)
        desk->entries[i] =
            (struct contend_bytes_entry){{next, key_bytes, 0}, {next + key_bytes, value_bytes, 0}};
}

static uint64_t word_at(const char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, WORD);
    return word;
}

/* A value of two words or more also ends in its number, mixed with its size. So one that is torn or
 * cut short shows without a look at its middle. */
static uint64_t read_value(const struct bytes_desk *desk, const char *bytes, size_t size) {
    if (size == 0 && desk->shortest_value == 0)
        return 0;
    if (size < MAX(desk->shortest_value, WORD) || size > desk->longest_value)
        return GARBLED_VALUE;
    uint64_t number = word_at(bytes);
    size_t end = size >= 2 * WORD ? size - WORD : size;
    bool is_whole = end == size || word_at(bytes + end) == (number ^ size);
    if (desk->is_thorough && is_whole)
        is_whole = memcmp(bytes + WORD, desk->value + WORD, end - WORD) == 0;
    return is_whole ? number : GARBLED_VALUE;
}

static struct contend_bytes spell(const struct bytes_desk *desk, uint64_t key) {
    return desk->spelling->spell(desk->spelling, key, desk->key);
}

typedef enum contend_result storing_hook(void *handle, struct contend_bytes key,
                                         struct contend_bytes value);

/* The key is given from the desk, where the next one overwrites it: a map that kept the pointer
 * would else pass. */
static inline enum contend_result store(struct bytes_desk *desk, storing_hook *hook, uint64_t key,
                                        uint64_t value) {
    struct contend_bytes spelt = spell(desk, key);
    spelt.data = memmove(desk->key, spelt.data, spelt.size);
    size_t size = value == 0 && desk->shortest_value == 0 ? 0 : desk->value_size;
    char *last_word = desk->value + (size >= 2 * WORD ? size - WORD : 0);
    uint64_t filler = word_at(last_word), ending = value ^ size;
    memcpy(last_word, &ending, WORD);
    memcpy(desk->value, &value, WORD);
    enum contend_result result =
        hook(desk->handle, spelt, (struct contend_bytes){desk->value, size});
    memcpy(last_word, &filler, WORD);
    return result;
}

static enum contend_result insert(void *desk, uint64_t key, uint64_t value) {
    return store(desk, ((struct bytes_desk *)desk)->operations->insert, key, value);
}

static enum contend_result put(void *desk, uint64_t key, uint64_t value) {
    return store(desk, ((struct bytes_desk *)desk)->operations->put, key, value);
}

static enum contend_result replace_value(void *desk, uint64_t key, uint64_t value) {
    return store(desk, ((struct bytes_desk *)desk)->operations->replace_value, key, value);
}

static enum contend_result remove_key(void *handle, uint64_t key) {
    struct bytes_desk *desk = handle;
    return desk->operations->remove(desk->handle, spell(desk, key));
}

static enum contend_result get(void *handle, uint64_t key, uint64_t *value) {
    struct bytes_desk *desk = handle;
    struct contend_buffer buffer = {desk->entries->value.data, desk->longest_value, SIZE_MAX};
    enum contend_result result = desk->operations->get(desk->handle, spell(desk, key), &buffer);
    if (result == CONTEND_YES)
        *value = read_value(desk, buffer.data, buffer.size);
    return result;
}

static struct contend_entry read_entry(const struct bytes_desk *desk, struct contend_bytes key,
                                       struct contend_bytes value) {
    uint64_t number = read_value(desk, value.data, value.size);
    return (struct contend_entry){desk->spelling->read(desk->spelling, key, number), number};
}

static enum contend_result scan(void *handle, uint64_t first, uint64_t last,
                                struct contend_entry *entries, size_t capacity, size_t *count) {
    struct bytes_desk *desk = handle;
    enum contend_result result =
        desk->operations->scan(desk->handle, spell(desk, first), desk->entries, capacity, count);
    for (size_t i = 0; result == CONTEND_YES && *count <= capacity && i < *count; i++) {
        const struct contend_bytes_entry *found = &desk->entries[i];
        entries[i] = read_entry(desk, (struct contend_bytes){found->key.data, found->key.size},
                                (struct contend_bytes){found->value.data, found->value.size});
        if (entries[i].key > last)
            *count = i;
    }
    return result;
}

static enum contend_result successor(void *desk, uint64_t key, struct contend_entry *found) {
    size_t count = 0;
    enum contend_result result = scan(desk, key, UINT64_MAX, found, 1, &count);
    return result == CONTEND_YES && count == 0 ? CONTEND_NO : result;
}

struct inspection {
    const struct bytes_desk *desk;
    contend_visitor *visit;
    void *context;
};

static void visit_bytes(void *context, struct contend_bytes key, struct contend_bytes value) {
    const struct inspection *inspection = context;
    struct contend_entry entry = read_entry(inspection->desk, key, value);
    inspection->visit(inspection->context, entry.key, entry.value);
}

static const char *inspect(void *handle, contend_visitor *visit, void *context) {
    const struct bytes_desk *desk = handle;
    return desk->operations->inspect(desk->map, visit_bytes,
                                     &(struct inspection){desk, visit, context});
}

/* It is found by its table: a structure under another name has a copy of the descriptor. */
struct adapted {
    struct contend_map numbers;
    struct contend_plugin descriptor;
    const struct contend_plugin *exported;
};

const struct contend_plugin *bytes_adapt(const struct contend_plugin *of_bytes) {
    /* Holds on to them, as their modules are held. */
    static GSList *all;
    const struct contend_bytes_map *bytes = of_bytes->operations;
    struct adapted *adapted = g_new(struct adapted, 1);
    all = g_slist_prepend(all, adapted);
    *adapted = (struct adapted){{.create = bytes->create,
                                 .destroy = bytes->destroy,
                                 .attach = bytes->attach,
                                 .detach = bytes->detach,
                                 .inspect = bytes->inspect ? inspect : NULL,
                                 .get = bytes->get ? get : NULL,
                                 .insert = bytes->insert ? insert : NULL,
                                 .remove = bytes->remove ? remove_key : NULL,
                                 .successor = bytes->scan ? successor : NULL,
                                 .replace_value = bytes->replace_value ? replace_value : NULL,
                                 .scan = bytes->scan ? scan : NULL,
                                 .put = bytes->put ? put : NULL},
                                *of_bytes,
                                of_bytes};
    memcpy(adapted->numbers.promises, bytes->promises, sizeof bytes->promises);
    adapted->numbers.promises[CONTEND_SUCCESSOR] = bytes->promises[CONTEND_SCAN];
    adapted->descriptor.interface = CONTEND_MAP;
    adapted->descriptor.operations = &adapted->numbers;
    return &adapted->descriptor;
}

const struct contend_plugin *plugin_as_exported(const struct contend_plugin *plugin) {
    bool is_adapted = plugin->interface == CONTEND_MAP &&
                      ((const struct contend_map *)plugin->operations)->get == get;
    return is_adapted ? ((const struct adapted *)plugin->operations)->exported : plugin;
}

const struct contend_bytes_map *plugin_bytes_map(const struct contend_plugin *plugin) {
    const struct contend_plugin *exported = plugin_as_exported(plugin);
    return exported == plugin ? NULL : exported->operations;
}
