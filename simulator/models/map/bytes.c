#include "simulator/models/map/bytes.h"

#include <inttypes.h>

/* What bytes read as that are no key's. */
#define GARBLED_KEY GARBLED_VALUE
#define MOST_KEYS_DESCRIBED 12
/* A longer run of one byte is shown by its length. */
#define LONGEST_RUN_SHOWN 8

#define TEXT(literal)                                                                              \
    { literal, sizeof(literal) - 1 }

/* Most scenarios use only the first few keys. The next two are "ab" and a long run of 'c', with
 * another last byte. */
static const struct contend_bytes first_keys[] = {TEXT(""),    TEXT("\0"),   TEXT("a"),
                                                  TEXT("a\0"), TEXT("a\0b"), TEXT("ab")};
#define FIRST_LONG_KEY G_N_ELEMENTS(first_keys)
static const char long_endings[] = "c\xff";

/* Any other is a prefix and its digits, without the zeros that end them. With few bits in a digit,
 * many keys are prefixes of their neighbours; with eight, a trie's nodes fill up. */
static const struct stretch {
    uint64_t first;
    struct contend_bytes prefix;
    unsigned digits, bits;
} stretches[] = {{FIRST_LONG_KEY + 2, TEXT("https://example.org/a/long/shared/path/"), 5, 2},
                 {1024, TEXT("\x80"), 8, 8}};

static struct contend_bytes spell(const struct key_spelling *spelling, uint64_t key, char *room) {
    if (key < FIRST_LONG_KEY)
        return first_keys[key];
    if (key < stretches[0].first) {
        memset(room, 'c', spelling->longest);
        memcpy(room, first_keys[FIRST_LONG_KEY - 1].data, first_keys[FIRST_LONG_KEY - 1].size);
        room[spelling->longest - 1] = long_endings[key - FIRST_LONG_KEY];
        return (struct contend_bytes){room, spelling->longest};
    }
    const struct stretch *stretch = &stretches[key >= stretches[1].first];
    size_t size = stretch->prefix.size;
    memcpy(room, stretch->prefix.data, size);
    unsigned greatest = (1U << stretch->bits) - 1;
    for (uint64_t rest = key << (64 - stretch->digits * stretch->bits); rest;
         rest <<= stretch->bits)
        room[size++] = (char)((rest >> (64 - stretch->bits)) * (UINT8_MAX / greatest));
    return (struct contend_bytes){room, size};
}

static bool is_spelt(const struct key_spelling *spelling, uint64_t key,
                     struct contend_bytes bytes) {
    char room[LONGEST_CHECKED_KEY];
    struct contend_bytes right = spell(spelling, key, room);
    return right.size == bytes.size && memcmp(right.data, bytes.data, right.size) == 0;
}

static uint64_t read_key(const struct key_spelling *spelling, struct contend_bytes bytes,
                         uint64_t value) {
    (void)value;
    for (const struct stretch *each = stretches; each < stretches + G_N_ELEMENTS(stretches);
         each++) {
        uint64_t key = 0;
        for (size_t at = each->prefix.size; at < each->prefix.size + each->digits; at++)
            key = key << each->bits |
                  (at < bytes.size ? (unsigned char)bytes.data[at] >> (CHAR_BIT - each->bits) : 0);
        if (is_spelt(spelling, key, bytes))
            return key;
    }
    for (uint64_t key = 0; key < stretches[0].first; key++)
        if (is_spelt(spelling, key, bytes))
            return key;
    return GARBLED_KEY;
}

static const struct key_spelling awkward = {spell, read_key, LONGEST_CHECKED_KEY};

void *checking_desk_open(struct checking_desk *desk, const struct contend_bytes_map *operations,
                         void *handle_or_map, const struct event *event) {
    /* On either side of what a std::string holds in place. */
    static const size_t value_sizes[] = {LEAST_VALUE_BYTES, 17, LONGEST_CHECKED_VALUE, 15, 40};
    bool scans = event->call.operation == CONTEND_SCAN;
    desk->desk = (struct bytes_desk){
        operations,
        &awkward,
        .longest_value = LONGEST_CHECKED_VALUE,
        .most_entries = scans ? map_scan_bounds(&event->call).capacity : 1,
        .map = handle_or_map,
        .handle = handle_or_map,
        .value_size = value_sizes[(event->tag + event->thread) % G_N_ELEMENTS(value_sizes)],
        .is_thorough = true};
    bytes_desk_furnish(&desk->desk, desk->room);
    return &desk->desk;
}

/* As a literal of C. */
static void describe_bytes(struct contend_bytes bytes, GString *text) {
    g_string_append_c(text, '"');
    for (size_t at = 0, run; at<bytes.size; at += run> LONGEST_RUN_SHOWN ? run : 1) {
        unsigned char byte = (unsigned char)bytes.data[at];
        for (run = 1; at + run < bytes.size && bytes.data[at + run] == bytes.data[at];)
            run++;
        if (run > LONGEST_RUN_SHOWN)
            g_string_append_printf(text, "<%zu times %c>", run, byte);
        else
            g_string_append_printf(text, g_ascii_isprint(byte) ? "%c" : "\\%03o", byte);
    }
    g_string_append_c(text, '"');
}

static bool holds_garble(const struct event *event) {
    bool holds = event->outputs[0] == GARBLED_KEY || event->outputs[1] == GARBLED_VALUE;
    for (size_t item = 0; item < event->item_count; item++)
        holds |= event->items[item] == GARBLED_VALUE;
    return holds;
}

void map_describe_keys(const struct contend_plugin *plugin, const struct history *history,
                       const bool *shown, GString *text) {
    if (!plugin_bytes_map(plugin))
        return;
    g_autoptr(GArray) keys = g_array_new(false, false, sizeof(uint64_t));
    bool is_garbled = false;
    for (size_t index = 0; index < history->count; index++) {
        const struct event *event = &history->events[index];
        is_garbled |= holds_garble(event);
        if (!shown || shown[index])
            map_keys_add(keys, &event->call);
    }
    for (unsigned rank = 0; rank < MIN(keys->len, MOST_KEYS_DESCRIBED); rank++) {
        char room[LONGEST_CHECKED_KEY];
        uint64_t key = g_array_index(keys, uint64_t, rank);
        g_string_append_printf(text, "  key %" PRIu64 " is ", key);
        describe_bytes(spell(&awkward, key, room), text);
        g_string_append_c(text, '\n');
    }
    if (keys->len > MOST_KEYS_DESCRIBED)
        g_string_append(text, "  docs/strings.md has the strings of the other keys\n");
    if (is_garbled)
        g_string_append_printf(text, "  %" PRIu64 " stands for bytes that no call stored\n",
                               GARBLED_VALUE);
}
