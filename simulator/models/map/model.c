#include "simulator/models/map/model.h"

#include "simulator/models/map/bytes.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof MAP_LETTERS == CONTEND_MAP_OPERATIONS + 1, "one letter for each operation");

/* Small and odd, so that a view is read in several pieces. */
#define VIEW_PIECE 3

static bool stores_value(unsigned operation) {
    return operation == CONTEND_INSERT || operation == CONTEND_REPLACE_VALUE ||
           operation == CONTEND_PUT;
}

unsigned map_key_count(unsigned operation) {
    if (operation == CONTEND_REPLACE_KEY || operation == CONTEND_SCAN)
        return 2;
    return operation <= CONTEND_PREDECESSOR || stores_value(operation);
}

struct scan_bounds map_scan_bounds(const struct call *call) {
    const uint64_t *given = call->arguments;
    return (struct scan_bounds){MIN(given[0], given[1]), MAX(given[0], given[1]),
                                given[2] ? MIN(given[2], MAP_SCAN_CAPACITY) : MAP_SCAN_CAPACITY};
}

bool map_is_update(unsigned operation) {
    return stores_value(operation) || operation == CONTEND_REMOVE ||
           operation == CONTEND_REPLACE_KEY || operation == CONTEND_CLEAR;
}

unsigned map_keys_rank(const GArray *keys, uint64_t key) {
    unsigned low = 0;
    for (unsigned high = keys->len; low < high;) {
        unsigned middle = (low + high) / 2;
        if (g_array_index(keys, uint64_t, middle) < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void map_keys_add(GArray *keys, const struct call *call) {
    for (unsigned argument = 0; argument < map_key_count(call->operation); argument++) {
        uint64_t key = call->arguments[argument];
        unsigned rank = map_keys_rank(keys, key);
        if (rank == keys->len || g_array_index(keys, uint64_t, rank) != key)
            g_array_insert_val(keys, rank, key);
    }
}

GArray *map_scenario_keys(const struct scenario *scenario, bool with_set_up) {
    GArray *keys = g_array_new(false, false, sizeof(uint64_t));
    for (unsigned thread = 0; thread < MAIN_THREAD + (unsigned)with_set_up; thread++)
        for (unsigned index = 0; index < scenario->scripts[thread].count; index++)
            map_keys_add(keys, &scenario->scripts[thread].calls[index]);
    return keys;
}

static const struct contend_map *table(const struct contend_plugin *plugin) {
    return plugin->operations;
}

static bool can_inspect(const struct contend_plugin *plugin) {
    return table(plugin)->inspect != NULL;
}

static void closing_script(const struct contend_plugin *plugin, const struct scenario *scenario,
                           struct script *script) {
    static const unsigned summaries[] = {CONTEND_MINIMUM, CONTEND_MAXIMUM, CONTEND_KEYS,
                                         CONTEND_SIZE};
    script->count = 0;
    for (size_t index = 0; index < G_N_ELEMENTS(summaries); index++)
        if (map_has(plugin->operations, summaries[index]))
            script->calls[script->count++] = (struct call){.operation = summaries[index]};
    GArray *keys = map_scenario_keys(scenario, !can_inspect(plugin));
    for (unsigned rank = 0; rank < keys->len && script->count < MAX_CALLS; rank++)
        script->calls[script->count++] =
            (struct call){CONTEND_GET, {g_array_index(keys, uint64_t, rank)}};
    g_array_unref(keys);
}

static size_t max_items(const struct scenario *scenario) {
    GArray *keys = map_scenario_keys(scenario, true);
    size_t items = 2 * ((size_t)keys->len + 1);
    g_array_unref(keys);
    return items;
}

static enum contend_progress progress(const struct contend_plugin *plugin, unsigned operation) {
    const struct contend_map *map = plugin->operations;
    return operation < CONTEND_MAP_OPERATIONS && map_has(map, operation)
               ? map->promises[operation].progress
               : 0;
}

static void *create(const struct specimen *specimen, const struct scenario *scenario,
                    struct conditions conditions) {
    struct contend_map_options options = {.seed = scenario->seed,
                                          .reclaim_bytes = !conditions.lazy_reclaim};
    if (specimen->plugin->traits & CONTEND_BOUNDED) {
        GArray *keys = map_scenario_keys(scenario, true);
        options.key_range = keys->len ? g_array_index(keys, uint64_t, keys->len - 1) + 1 : 1;
        g_array_unref(keys);
    }
    return table(specimen->plugin)->create(&options);
}

static void destroy(const struct specimen *specimen, void *instance) {
    table(specimen->plugin)->destroy(instance);
}

static void *attach(const struct specimen *specimen, void *instance) {
    return contend_map_attach(specimen->plugin->operations, instance);
}

static void detach(const struct specimen *specimen, void *handle) {
    contend_map_detach(specimen->plugin->operations, handle);
}

static void read_view(struct contend_view *view, struct event *event) {
    for (size_t read = 1; read > 0 && event->item_count < event->item_capacity;) {
        size_t room = MIN(VIEW_PIECE, event->item_capacity - event->item_count);
        read = view->read(view, event->items + event->item_count, room);
        event->item_count += MIN(read, room);
    }
    view->close(view);
}

/* Turns a tag into the value stored, and back. No value is reserved, so some of the first calls
 * store those that a structure is likeliest to treat specially. */
static uint64_t swap_extremes(const struct contend_plugin *plugin, uint64_t value) {
    static const uint64_t pairs[][2] = {{TAGS_PER_THREAD + 1, UINT64_MAX},
                                        {2 * TAGS_PER_THREAD + 2, UINT64_MAX - 1},
                                        {TAGS_PER_THREAD + 3, 0}};
    for (size_t i = 0; i < G_N_ELEMENTS(pairs) && !(plugin->traits & CONTEND_BOUNDED); i++)
        if (value == pairs[i][0] || value == pairs[i][1])
            return value ^ pairs[i][0] ^ pairs[i][1];
    return value;
}

static enum contend_result dispatch(const struct contend_plugin *plugin, void *handle,
                                    const struct event *event, struct contend_entry *found,
                                    struct contend_view **view) {
    const struct contend_map *map = plugin->operations;
    uint64_t key = event->call.arguments[0];
    switch (event->call.operation) {
    case CONTEND_GET:
        return map->get(handle, key, &found->value);
    case CONTEND_INSERT:
        return map->insert(handle, key, swap_extremes(plugin, event->tag));
    case CONTEND_PUT:
        return map->put(handle, key, swap_extremes(plugin, event->tag));
    case CONTEND_REMOVE:
        return map->remove(handle, key);
    case CONTEND_CONTAINS:
        return map->contains(handle, key);
    case CONTEND_SUCCESSOR:
        return map->successor(handle, key, found);
    case CONTEND_PREDECESSOR:
        return map->predecessor(handle, key, found);
    case CONTEND_MINIMUM:
        return map->minimum(handle, found);
    case CONTEND_MAXIMUM:
        return map->maximum(handle, found);
    case CONTEND_REPLACE_KEY:
        return map->replace_key(handle, key, event->call.arguments[1]);
    case CONTEND_REPLACE_VALUE:
        return map->replace_value(handle, key, swap_extremes(plugin, event->tag));
    case CONTEND_KEYS:
        return map->keys(handle, view);
    case CONTEND_VALUES:
        return map->values(handle, view);
    case CONTEND_SIZE:
        return map->size(handle, &found->value);
    default:
        return map->clear(handle);
    }
}

/* The items are keys and values in turn. The first output says whether it overran its capacity. */
static void perform_scan(const struct contend_plugin *plugin, void *handle, struct event *event) {
    static const struct contend_entry guard = {0x5ca45ca45ca4, 0x5ca45ca45ca4};
    struct scan_bounds bounds = map_scan_bounds(&event->call);
    struct contend_entry entries[MAP_SCAN_CAPACITY + 1];
    size_t count = SIZE_MAX;
    entries[bounds.capacity] = guard;
    event->result =
        table(plugin)->scan(handle, bounds.first, bounds.last, entries, bounds.capacity, &count);
    if (event->result != CONTEND_YES)
        return;
    event->outputs[0] =
        count > bounds.capacity || memcmp(&entries[bounds.capacity], &guard, sizeof guard) != 0;
    for (size_t i = 0; !event->outputs[0] && i < count; i++) {
        event_add_item(event, entries[i].key);
        event_add_item(event, swap_extremes(plugin, entries[i].value));
    }
}

/* An event's outputs are the key found, and the value or size. */
static void perform_on(const struct contend_plugin *plugin, void *handle, struct event *event) {
    unsigned operation = event->call.operation;
    if (operation == CONTEND_SCAN) {
        perform_scan(plugin, handle, event);
        return;
    }
    struct contend_entry found = {0};
    struct contend_view *view = NULL;
    event->result = dispatch(plugin, handle, event, &found, &view);
    if (event->result != CONTEND_YES)
        return;
    event->outputs[0] = found.key;
    event->outputs[1] =
        operation == CONTEND_SIZE ? found.value : swap_extremes(plugin, found.value);
    if (view)
        read_view(view, event);
    for (size_t item = 0; operation == CONTEND_VALUES && item < event->item_count; item++)
        event->items[item] = swap_extremes(plugin, event->items[item]);
}

/* Inlined, its desk would deepen the stack under a map of numbers too. */
static __attribute__((noinline)) void perform_on_bytes(const struct contend_plugin *plugin,
                                                       void *handle, struct event *event) {
    struct checking_desk desk;
    perform_on(plugin, checking_desk_open(&desk, plugin_bytes_map(plugin), handle, event), event);
}

static void perform(const struct specimen *specimen, void *handle, struct event *event) {
    (plugin_bytes_map(specimen->plugin) ? perform_on_bytes : perform_on)(specimen->plugin, handle,
                                                                         event);
}

static void collect(void *context, uint64_t key, uint64_t value) {
    struct event *event = context;
    if (event->item_count + 2 > event->item_capacity)
        return;
    /* Inserts in order, since inspect may visit in any. */
    uint64_t *place = event->items + event->item_count;
    for (; place > event->items && place[-2] > key; place -= 2) {
        place[0] = place[-2];
        place[1] = place[-1];
    }
    place[0] = key;
    place[1] = value;
    event->item_count += 2;
}

static const char *inspect(const struct specimen *specimen, void *instance, struct event *event) {
    event->call.operation = MAP_INSPECT;
    event->result = CONTEND_YES;
    struct checking_desk desk;
    const struct contend_bytes_map *of_bytes = plugin_bytes_map(specimen->plugin);
    if (of_bytes)
        instance = checking_desk_open(&desk, of_bytes, instance, event);
    const char *broken = table(specimen->plugin)->inspect(instance, collect, event);
    for (size_t item = 1; item < event->item_count; item += 2)
        event->items[item] = swap_extremes(specimen->plugin, event->items[item]);
    return broken;
}

static void describe_call(const struct event *event, GString *text) {
    unsigned operation = event->call.operation;
    if (operation == CONTEND_SCAN) {
        struct scan_bounds bounds = map_scan_bounds(&event->call);
        g_string_append_printf(text, "scan(%" PRIu64 " to %" PRIu64 ", at most %zu)", bounds.first,
                               bounds.last, bounds.capacity);
        return;
    }
    g_string_append_printf(text, "%s(",
                           operation == MAP_INSPECT ? "inspect" : map_operation_name(operation));
    for (unsigned argument = 0; argument < map_key_count(operation); argument++)
        g_string_append_printf(text, "%s%" PRIu64, argument ? ", " : "",
                               event->call.arguments[argument]);
    if (stores_value(operation))
        g_string_append_printf(text, ", v%" PRIu64, event->tag);
    g_string_append_c(text, ')');
}

static void describe_items(const struct event *event, GString *text) {
    unsigned operation = event->call.operation;
    g_string_append_c(text, '{');
    for (size_t item = 0; item < MIN(event->item_count, MOST_ITEMS_SHOWN); item++) {
        if ((operation == MAP_INSPECT || operation == CONTEND_SCAN) && item % 2)
            g_string_append(text, ": v");
        else
            g_string_append_printf(text, "%s%s", item ? ", " : "",
                                   operation == CONTEND_VALUES ? "v" : "");
        g_string_append_printf(text, "%" PRIu64, event->items[item]);
    }
    g_string_append(text, event->item_count > MOST_ITEMS_SHOWN ? " and more}" : "}");
}

static void describe_answer(const struct event *event, GString *text) {
    unsigned operation = event->call.operation;
    bool finds_entry = operation >= CONTEND_SUCCESSOR && operation <= CONTEND_MAXIMUM;
    if (operation == CONTEND_PUT && event->result >= CONTEND_NO && event->result <= CONTEND_YES)
        g_string_append(text, event->result == CONTEND_YES ? "added" : "overwrote");
    else if (event->result == CONTEND_NO)
        g_string_append(text, finds_entry || operation == CONTEND_GET ? "none" : "no");
    else if (event->result == CONTEND_NO_MEMORY)
        g_string_append(text, "no memory");
    else if (event->result != CONTEND_YES)
        g_string_append_printf(text, "error %d", event->result);
    else if (finds_entry)
        g_string_append_printf(text, "%" PRIu64 ": v%" PRIu64, event->outputs[0],
                               event->outputs[1]);
    else if (operation == CONTEND_GET || operation == CONTEND_SIZE)
        g_string_append_printf(text, "%s%" PRIu64, operation == CONTEND_GET ? "v" : "",
                               event->outputs[1]);
    else if (operation == CONTEND_KEYS || operation == CONTEND_VALUES ||
             operation == CONTEND_SCAN || operation == MAP_INSPECT)
        describe_items(event, text);
    else
        g_string_append(text, "yes");
}

static const char *const call_forms[CONTEND_MAP_OPERATIONS] = {
    [CONTEND_GET] = "get KEY",
    [CONTEND_INSERT] = "insert KEY",
    [CONTEND_REMOVE] = "remove KEY",
    [CONTEND_CONTAINS] = "contains KEY",
    [CONTEND_SUCCESSOR] = "successor KEY",
    [CONTEND_PREDECESSOR] = "predecessor KEY",
    [CONTEND_MINIMUM] = "minimum",
    [CONTEND_MAXIMUM] = "maximum",
    [CONTEND_REPLACE_KEY] = "replace_key OLD NEW",
    [CONTEND_REPLACE_VALUE] = "replace_value KEY",
    [CONTEND_KEYS] = "keys",
    [CONTEND_VALUES] = "values",
    [CONTEND_SIZE] = "size",
    [CONTEND_CLEAR] = "clear",
    [CONTEND_SCAN] = "scan FIRST LAST [CAPACITY]",
    [CONTEND_PUT] = "put KEY"};

static const char *flaw_of_scenario(const struct contend_plugin *plugin,
                                    const struct scenario *scenario) {
    g_autoptr(GArray) keys = map_scenario_keys(scenario, true);
    bool is_wide = keys->len && g_array_index(keys, uint64_t, keys->len - 1) > UINT32_MAX;
    return is_wide && plugin->traits & CONTEND_BOUNDED
               ? "a bounded map is checked only with keys below 4294967296"
               : NULL;
}

const struct model map_model = {
    .letters = MAP_LETTERS,
    .call_forms = call_forms,
    .flaw_of_scenario = flaw_of_scenario,
    .aimed_scenario = map_aimed_scenario,
    .random_scenario = map_random_scenario,
    .large_scenario = map_large_scenario,
    .look_at = map_look_at,
    .undo = map_undo,
    .related_call = map_related_call,
    .closing_script = closing_script,
    .max_items = max_items,
    .progress = progress,
    .can_inspect = can_inspect,
    .create = create,
    .destroy = destroy,
    .attach = attach,
    .detach = detach,
    .perform = perform,
    .inspect = inspect,
    .judge = map_judge,
    .describe_call = describe_call,
    .describe_answer = describe_answer,
    .write_footnotes = map_describe_keys,
};
