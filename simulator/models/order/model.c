#include "simulator/models/order/model.h"

#include "simulator/memory/memory.h"
#include "workloads/plugin/loader.h"
#include "workloads/plugin/order_interface.h"

#include <inttypes.h>
#include <stdatomic.h>

/* As in the paper's Figure 3: every third or fourth insert at one spot relabels. */
#define LABEL_BITS 4
/* A set-up of more calls than this would use those labels up, so it gets wider ones. */
#define LONG_SET_UP 160
#define LABEL_BITS_AFTER_A_LONG_SET_UP 8
#define REDO_COUNTER "order_redos"
#define MOST_CLOSING_ITEMS 40

struct notes {
    /* What the list calls each number, or CONTEND_HEAD while it has no such item. */
    struct {
        _Atomic contend_item name;
        atomic_bool taken; /* by an insert that has begun */
        bool from_set_up;
        struct clock parcel; /* goes with the name, under schedules */
    } items[ORDER_NUMBERS];
    size_t numbers_in_use;
    uint64_t redos;
};

static const struct contend_order *table(const struct contend_plugin *plugin) {
    return plugin->operations;
}

static bool can_inspect(const struct contend_plugin *plugin) {
    return table(plugin)->inspect != NULL;
}

unsigned order_new_items(unsigned operation) {
    return operation == CONTEND_ORDER_INSERT_RESERVED ? ORDER_RESERVED_ITEMS
           : operation == CONTEND_ORDER_INSERT_BATCH  ? 2
                                                      : operation == CONTEND_ORDER_INSERT;
}

static bool is_insert(unsigned operation) {
    return order_new_items(operation) > 0;
}

static size_t highest_number(const struct scenario *scenario) {
    uint64_t highest = ORDER_INITIAL_ITEMS;
    for (unsigned thread = 0; thread <= MAIN_THREAD; thread++)
        for (unsigned index = 0; index < scenario->scripts[thread].count; index++) {
            struct call call = scenario->scripts[thread].calls[index];
            if (is_insert(call.operation))
                highest = MAX(highest, call.arguments[1] + order_new_items(call.operation));
        }
    return MIN(highest, ORDER_NUMBERS - 1);
}

/* Compares each new item with the one that it went after, and with another new one. */
static void closing_script(const struct contend_plugin *plugin, const struct scenario *scenario,
                           struct script *script) {
    script->count = 0;
    uint64_t previous = 1;
    unsigned threads = MAIN_THREAD + !can_inspect(plugin), room = MOST_CLOSING_ITEMS;
    for (unsigned thread = 0; thread < threads; thread++) {
        for (unsigned index = scenario->scripts[thread].count; index-- > 0 && room > 0;) {
            const struct call *call = &scenario->scripts[thread].calls[index];
            if (!is_insert(call->operation))
                continue;
            uint64_t after = call->arguments[0], item = call->arguments[1];
            script->calls[script->count++] = (struct call){CONTEND_ORDER_ORDER, {after, item}};
            script->calls[script->count++] = (struct call){CONTEND_ORDER_ORDER, {item, previous}};
            previous = item;
            room--;
        }
    }
}

static size_t max_items(const struct scenario *scenario) {
    return highest_number(scenario) + 1;
}

static enum contend_progress progress(const struct contend_plugin *plugin, unsigned operation) {
    if (operation >= ORDER_INSPECT ||
        !table_has(table(plugin), &order_interface.operations[operation]))
        return 0;
    /* There is no other thread to be free of. */
    return plugin->traits & CONTEND_SEQUENTIAL ? CONTEND_BLOCKING
                                               : table(plugin)->promises[operation].progress;
}

static void forget(struct notes *notes, size_t number) {
    atomic_store_explicit(&notes->items[number].name, CONTEND_HEAD, memory_order_relaxed);
    atomic_store_explicit(&notes->items[number].taken, false, memory_order_relaxed);
    notes->items[number].from_set_up = false;
}

static void rewind_to_set_up(const struct specimen *specimen) {
    struct notes *notes = specimen->notes;
    for (size_t number = 0; number < notes->numbers_in_use; number++)
        if (!notes->items[number].from_set_up)
            forget(notes, number);
}

static void *create(const struct specimen *specimen, const struct scenario *scenario,
                    struct conditions conditions) {
    struct notes *notes = specimen->notes;
    (void)conditions;
    notes->numbers_in_use = max_items(scenario);
    contend_item initial[ORDER_INITIAL_ITEMS + 1] = {CONTEND_HEAD};
    unsigned bits = scenario->scripts[MAIN_THREAD].count > LONG_SET_UP
                        ? LABEL_BITS_AFTER_A_LONG_SET_UP
                        : LABEL_BITS;
    void *list =
        table(specimen->plugin)
            ->create(&(struct contend_order_options){
                .initial_items = ORDER_INITIAL_ITEMS, .items = initial + 1, .label_bits = bits});
    for (size_t number = 0; number < notes->numbers_in_use; number++)
        forget(notes, number);
    for (size_t number = 0; number <= ORDER_INITIAL_ITEMS; number++) {
        notes->items[number].name = initial[number];
        notes->items[number].taken = notes->items[number].from_set_up = true;
    }
    return list;
}

static void destroy(const struct specimen *specimen, void *instance) {
    struct notes *notes = specimen->notes;
    const struct contend_counter *counter = plugin_counter(specimen->plugin, REDO_COUNTER);
    if (counter)
        notes->redos += (uint64_t)counter->read(instance);
    table(specimen->plugin)->destroy(instance);
}

/* An Order that never waits has met relabelling only if it has had to start again. */
static bool reached_hard_paths(const struct specimen *specimen, GString *remark) {
    struct notes *notes = specimen->notes;
    if (!plugin_counter(specimen->plugin, REDO_COUNTER) ||
        progress(specimen->plugin, CONTEND_ORDER_ORDER) != CONTEND_LOCK_FREE)
        return true;
    if (notes->redos)
        g_string_append_printf(remark, "; %" PRIu64 " redos of order", notes->redos);
    else
        g_string_assign(remark, "no schedule reached order's redo path: " REDO_COUNTER " stays 0");
    return notes->redos > 0;
}

static void *attach(const struct specimen *specimen, void *instance) {
    return contend_order_attach(table(specimen->plugin), instance);
}

static void detach(const struct specimen *specimen, void *handle) {
    contend_order_detach(table(specimen->plugin), handle);
}

/* The acquire pairs with insert's release, as any program's handing over of a name would. */
static contend_item name_of(const struct notes *notes, uint64_t number) {
    return number < notes->numbers_in_use
               ? atomic_load_explicit(&notes->items[number].name, memory_order_acquire)
               : CONTEND_HEAD;
}

static contend_item receive_name(const struct specimen *specimen, uint64_t number,
                                 struct event *event) {
    struct notes *notes = specimen->notes;
    contend_item name = name_of(notes, number);
    if (name && !notes->items[number].from_set_up)
        memory_take_over(specimen->memory, event->thread, &notes->items[number].parcel,
                         event->follows);
    return name;
}

unsigned order_single_calls(const struct event *event, struct event singles[2]) {
    const uint64_t *numbers = event->call.arguments;
    singles[0] = singles[1] = *event;
    if (event->call.operation == CONTEND_ORDER_INSERT_BATCH)
        singles[1].call = (struct call){CONTEND_ORDER_INSERT, {numbers[0], numbers[1] + 1}};
    else if (event->call.operation == CONTEND_ORDER_ORDER_BATCH)
        singles[1].call = (struct call){CONTEND_ORDER_ORDER, {numbers[1], numbers[0]}};
    else
        return 1;
    singles[0].call.operation = singles[1].call.operation;
    singles[1].result = (int)event->outputs[0];
    return 2;
}

static bool take_number(struct notes *notes, uint64_t number) {
    return number < notes->numbers_in_use &&
           !atomic_exchange_explicit(&notes->items[number].taken, true, memory_order_relaxed);
}

static void insert(const struct specimen *specimen, void *handle, const struct event *event,
                   enum contend_result results[2]) {
    struct notes *notes = specimen->notes;
    const struct contend_order *list = table(specimen->plugin);
    bool batch = event->call.operation == CONTEND_ORDER_INSERT_BATCH;
    unsigned count = order_new_items(event->call.operation);
    uint64_t number = event->call.arguments[1];
    contend_item after = name_of(notes, event->call.arguments[0]), names[ORDER_RESERVED_ITEMS];
    if (event->call.arguments[0] && !after)
        return;
    for (unsigned i = 0; i < count; i++)
        if (!take_number(notes, number + i))
            return;
    if (batch)
        list->insert_batch(handle, 2, (contend_item[]){after, after}, names, results);
    else if (event->call.operation == CONTEND_ORDER_INSERT_RESERVED)
        results[0] = list->insert_reserved(handle, after, count, names);
    else
        results[0] = list->insert(handle, after, names);
    for (unsigned i = 0; i < count; i++) {
        notes->items[number + i].from_set_up = event->thread == MAIN_THREAD;
        if (results[batch ? i : 0] != CONTEND_YES)
            continue;
        memory_hand_over(specimen->memory, event->thread, &notes->items[number + i].parcel);
        atomic_store_explicit(&notes->items[number + i].name, names[i], memory_order_release);
    }
}

/* The second result of a batch is the event's first output. */
static void perform(const struct specimen *specimen, void *handle, struct event *event) {
    const struct contend_order *list = table(specimen->plugin);
    unsigned operation = event->call.operation;
    contend_item first = receive_name(specimen, event->call.arguments[0], event);
    contend_item second = receive_name(specimen, event->call.arguments[1], event);
    enum contend_result results[2] = {ORDER_NOT_MADE, ORDER_NOT_MADE};
    if (is_insert(operation))
        insert(specimen, handle, event, results);
    else if (operation == CONTEND_ORDER_DELETE && first)
        results[0] = list->remove(handle, first);
    else if (operation == CONTEND_ORDER_ORDER && first && second)
        results[0] = list->order(handle, first, second);
    else if (first && second)
        list->order_batch(handle, 2, (contend_item[]){first, second},
                          (contend_item[]){second, first}, results);
    event->result = results[0];
    event->outputs[0] = (uint64_t)results[1];
}

struct collector {
    const struct notes *notes;
    struct event *event;
};

/* A name that no insert gave counts as 0. */
static void collect(void *context, contend_item name) {
    const struct collector *collector = context;
    const struct notes *notes = collector->notes;
    size_t number = notes->numbers_in_use - 1;
    while (number > 0 && name_of(notes, number) != name)
        number--;
    event_add_item(collector->event, number);
}

static const char *inspect(const struct specimen *specimen, void *instance, struct event *event) {
    event->call.operation = ORDER_INSPECT;
    event->result = CONTEND_YES;
    return table(specimen->plugin)
        ->inspect(instance, collect, &(struct collector){specimen->notes, event});
}

static void describe_single_call(const struct event *event, GString *text) {
    const uint64_t *numbers = event->call.arguments;
    if (event->call.operation == ORDER_INSPECT)
        g_string_append(text, "inspect()");
    else if (event->call.operation == CONTEND_ORDER_DELETE)
        g_string_append_printf(text, "remove(#%" PRIu64 ")", numbers[0]);
    else if (event->call.operation == CONTEND_ORDER_ORDER)
        g_string_append_printf(text, "order(#%" PRIu64 ", #%" PRIu64 ")", numbers[0], numbers[1]);
    else if (event->call.operation == CONTEND_ORDER_INSERT_RESERVED)
        g_string_append_printf(text,
                               "insert_reserved(#%" PRIu64 " to #%" PRIu64 " after #%" PRIu64 ")",
                               numbers[1], numbers[1] + ORDER_RESERVED_ITEMS - 1, numbers[0]);
    else if (numbers[0])
        g_string_append_printf(text, "insert(#%" PRIu64 " after #%" PRIu64 ")", numbers[1],
                               numbers[0]);
    else
        g_string_append_printf(text, "insert(#%" PRIu64 " at the head)", numbers[1]);
}

static void describe_single_answer(const struct event *event, GString *text) {
    static const char *const words[] = {"deleted", "out of range", "no memory", "no", "yes"};
    if (event->call.operation == ORDER_INSPECT) {
        event_describe_items(event, "#", text);
    } else if (event->result >= CONTEND_DELETED && event->result <= CONTEND_YES) {
        g_string_append(text, words[event->result - CONTEND_DELETED]);
    } else if (event->result == ORDER_NOT_MADE) {
        g_string_append(text, "not made: no such item yet");
    } else {
        g_string_append_printf(text, "error %d", event->result);
    }
}

static void describe_each(const struct event *event, GString *text,
                          void (*describe)(const struct event *, GString *)) {
    struct event singles[2];
    unsigned count = order_single_calls(event, singles);
    for (unsigned i = 0; i < count; i++)
        describe(&singles[i], g_string_append(text, i ? " + " : ""));
}

static void describe_call(const struct event *event, GString *text) {
    describe_each(event, text, describe_single_call);
}

static void describe_answer(const struct event *event, GString *text) {
    describe_each(event, text, describe_single_answer);
}

static const char *const call_forms[ORDER_INSPECT] = {
    [CONTEND_ORDER_INSERT] = "insert AFTER NEW",
    [CONTEND_ORDER_ORDER] = "order ITEM OTHER",
    [CONTEND_ORDER_DELETE] = "remove ITEM",
    [CONTEND_ORDER_INSERT_BATCH] = "insert_batch AFTER NEW",
    [CONTEND_ORDER_ORDER_BATCH] = "order_batch ITEM OTHER",
    [CONTEND_ORDER_INSERT_RESERVED] = "insert_reserved AFTER NEW"};

static bool inserts_anew(struct call call, bool exists[ORDER_NUMBERS]) {
    for (unsigned index = 0; index < order_new_items(call.operation); index++) {
        uint64_t number = call.arguments[1] + index;
        if (number <= ORDER_INITIAL_ITEMS || number >= ORDER_NUMBERS - 1 || exists[number])
            return false;
        exists[number] = true;
    }
    return true;
}

static bool names_items(struct call call, const bool exists[ORDER_NUMBERS]) {
    for (unsigned index = 0; index < 1U + (call.operation != CONTEND_ORDER_DELETE); index++) {
        uint64_t number = call.arguments[index];
        if (number >= ORDER_NUMBERS || (number > ORDER_INITIAL_ITEMS && !exists[number]) ||
            (number == 0 && !is_insert(call.operation)))
            return false;
    }
    return true;
}

static const char *flaw_of_scenario(const struct contend_plugin *plugin,
                                    const struct scenario *scenario) {
    (void)plugin;
    bool exists[ORDER_NUMBERS] = {false};
    for (unsigned thread = 0; thread <= MAIN_THREAD; thread++)
        for (unsigned index = 0; index < scenario->scripts[thread].count; index++)
            if (!inserts_anew(scenario->scripts[thread].calls[index], exists))
                return "each new item needs a number of its own, from 4 to 4094";
    for (unsigned thread = 0; thread <= MAIN_THREAD; thread++)
        for (unsigned index = 0; index < scenario->scripts[thread].count; index++)
            if (!names_items(scenario->scripts[thread].calls[index], exists))
                return "a call names an item that none inserts; 1 to 3 are there from the start, "
                       "and an insert may go after 0, the head";
    return NULL;
}

const struct model order_model = {
    .letters = ORDER_LETTERS,
    .call_forms = call_forms,
    .flaw_of_scenario = flaw_of_scenario,
    .note_bytes = sizeof(struct notes),
    .aimed_scenario = order_aimed_scenario,
    .random_scenario = order_random_scenario,
    .large_scenario = order_large_scenario,
    .look_at = order_look_at,
    .undo = order_undo,
    .related_call = order_related_call,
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
    .judge = order_judge,
    .describe_call = describe_call,
    .describe_answer = describe_answer,
    .rewind_to_set_up = rewind_to_set_up,
    .reached_hard_paths = reached_hard_paths,
};
