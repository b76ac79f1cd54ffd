#include "simulator/models/pool/model.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <string.h>

/* The seed chooses how many threads the pool is told to expect: from none to all that attach. */
#define EXPECTATIONS (MAX_THREADS + 2)
/* And the sons in its search tree: its default, or few enough for these threads to fill a node. */
#define ARITIES 5
/* On real threads, the main one attaches twice. */
#define MOST_MEMBERS (MAX_THREADS + 2)
#define MOST_IN_BULK 5000
/* For calls that a search adds to a scenario once its set-up has run. */
#define SPARE_ELEMENTS 64

/* What the checker holds as a handle, since the pool's own changes when a thread joins again. */
struct member {
    void *pool;
    void *handle; /* NULL while the thread is away */
};

struct notes {
    struct member members[MOST_MEMBERS], members_at_start[MOST_MEMBERS];
    atomic_uint member_count, changes_begun, changes_ended;
    /* Where only one thread may have the role: the first that took it, plus 1. */
    atomic_uint producer, consumer;
    unsigned count_at_start;
    bool start_is_saved;
};

static const struct contend_pool *table(const struct contend_plugin *plugin) {
    return plugin->operations;
}

static bool can_inspect(const struct contend_plugin *plugin) {
    return table(plugin)->inspect != NULL;
}

static void closing_script(const struct contend_plugin *plugin, const struct scenario *scenario,
                           struct script *script) {
    (void)plugin;
    const struct script *set_up = &scenario->scripts[MAIN_THREAD];
    bool has_left = false;
    for (unsigned index = 0; index < set_up->count; index++)
        has_left |= set_up->calls[index].operation == POOL_LEAVE;
    script->count = 0;
    if (has_left)
        script->calls[script->count++] = (struct call){.operation = POOL_JOIN};
    script->calls[script->count++] = (struct call){.operation = POOL_DRAIN};
}

unsigned pool_limit_on(unsigned operation) {
    if (operation == CONTEND_POOL_ADD)
        return CONTEND_ONE_PRODUCER;
    return operation == CONTEND_POOL_REMOVE || operation == POOL_DRAIN ? CONTEND_ONE_CONSUMER : 0;
}

static const char *flaw_of_scenario(const struct contend_plugin *plugin,
                                    const struct scenario *scenario) {
    unsigned taken = 0;
    for (unsigned thread = 0; thread < scenario->thread_count; thread++) {
        unsigned roles = 0;
        for (unsigned index = 0; index < scenario->scripts[thread].count; index++)
            roles |= pool_limit_on(scenario->scripts[thread].calls[index].operation);
        if (roles & taken & plugin->traits)
            return roles & taken & plugin->traits & CONTEND_ONE_PRODUCER
                       ? "only one thread may add to this pool"
                       : "only one thread may remove from this pool";
        taken |= roles;
    }
    return NULL;
}

static uint64_t elements_added_by(struct call call) {
    return call.operation == CONTEND_POOL_ADD ? CLAMP(call.arguments[1], 1, MOST_IN_BULK) : 0;
}

static size_t max_items(const struct scenario *scenario) {
    size_t adds = 0;
    for (unsigned thread = 0; thread <= MAIN_THREAD; thread++)
        for (unsigned index = 0; index < scenario->scripts[thread].count; index++)
            adds += elements_added_by(scenario->scripts[thread].calls[index]);
    return adds + 1;
}

static enum contend_progress progress(const struct contend_plugin *plugin, unsigned operation) {
    if (operation >= POOL_INSPECT)
        return 0;
    return operation >= CONTEND_POOL_OPERATIONS || plugin->traits & CONTEND_SEQUENTIAL
               ? CONTEND_BLOCKING
               : table(plugin)->promises[operation].progress;
}

static void *create(const struct specimen *specimen, const struct scenario *scenario,
                    struct conditions conditions) {
    struct notes *notes = specimen->notes;
    (void)conditions;
    notes->member_count = notes->changes_begun = notes->changes_ended = 0;
    notes->producer = notes->consumer = 0;
    notes->start_is_saved = false;
    return table(specimen->plugin)
        ->create(&(struct contend_pool_options){
            .threads = (unsigned)(scenario->seed % EXPECTATIONS),
            .seed = scenario->seed,
            .arity = (unsigned)(scenario->seed / EXPECTATIONS % ARITIES),
            .most_elements = max_items(scenario) + SPARE_ELEMENTS});
}

static void rewind_to_set_up(const struct specimen *specimen) {
    struct notes *notes = specimen->notes;
    if (!notes->start_is_saved) {
        memcpy(notes->members_at_start, notes->members, sizeof notes->members);
        notes->count_at_start = notes->member_count;
        notes->start_is_saved = true;
    }
    memcpy(notes->members, notes->members_at_start, sizeof notes->members);
    notes->member_count = notes->count_at_start;
    notes->changes_begun = notes->changes_ended = 0;
    notes->producer = notes->consumer = 0;
}

static void destroy(const struct specimen *specimen, void *instance) {
    table(specimen->plugin)->destroy(instance);
}

static bool join(const struct specimen *specimen, struct member *member) {
    struct notes *notes = specimen->notes;
    atomic_fetch_add_explicit(&notes->changes_begun, 1, memory_order_seq_cst);
    member->handle = contend_pool_attach(table(specimen->plugin), member->pool);
    atomic_fetch_add_explicit(&notes->changes_ended, 1, memory_order_seq_cst);
    return member->handle != NULL;
}

static void *attach(const struct specimen *specimen, void *instance) {
    struct notes *notes = specimen->notes;
    struct member member = {.pool = instance};
    if (!join(specimen, &member))
        return NULL;
    return memcpy(&notes->members[notes->member_count++], &member, sizeof member);
}

static void detach(const struct specimen *specimen, void *handle) {
    struct notes *notes = specimen->notes;
    struct member *member = handle;
    if (!member->handle)
        return;
    atomic_fetch_add_explicit(&notes->changes_begun, 1, memory_order_seq_cst);
    contend_pool_detach(table(specimen->plugin), member->handle);
    atomic_fetch_add_explicit(&notes->changes_ended, 1, memory_order_seq_cst);
    member->handle = NULL;
}

/* Ends with CONTEND_YES only if more came out than can have gone in. */
static int drain(const struct contend_pool *pool, void *handle, struct event *event) {
    enum contend_result result = CONTEND_YES;
    uint64_t element = 0;
    while (event->item_count < event->item_capacity &&
           (result = pool->remove(handle, &element)) == CONTEND_YES)
        event_add_item(event, element);
    return result;
}

static int add(const struct contend_pool *pool, void *handle, struct event *event) {
    enum contend_result result = CONTEND_YES;
    uint64_t *added = &event->outputs[POOL_ELEMENT];
    while (*added < elements_added_by(event->call) &&
           (result = pool->add(handle, event->call.arguments[0] + *added)) == CONTEND_YES)
        ++*added;
    return result;
}

/* The searches add calls to any thread, so the scenarios alone cannot see to this. */
static bool has_role(const struct specimen *specimen, const struct event *event) {
    struct notes *notes = specimen->notes;
    unsigned limit = pool_limit_on(event->call.operation), holder = 0;
    return !(specimen->plugin->traits & limit) || event->thread == MAIN_THREAD ||
           atomic_compare_exchange_strong_explicit(
               limit == CONTEND_ONE_PRODUCER ? &notes->producer : &notes->consumer, &holder,
               event->thread + 1, memory_order_relaxed, memory_order_relaxed) ||
           holder == event->thread + 1;
}

static int make_call(const struct specimen *specimen, struct member *member, struct event *event) {
    const struct contend_pool *pool = table(specimen->plugin);
    if (event->call.operation == POOL_JOIN)
        return member->handle || join(specimen, member) ? CONTEND_YES : CONTEND_NO_MEMORY;
    if (!member->handle || !has_role(specimen, event))
        return POOL_NOT_MADE;
    switch (event->call.operation) {
    case CONTEND_POOL_ADD:
        return add(pool, member->handle, event);
    case CONTEND_POOL_REMOVE:
        return pool->remove(member->handle, &event->outputs[POOL_ELEMENT]);
    case POOL_DRAIN:
        return drain(pool, member->handle, event);
    default:
        detach(specimen, member);
        return CONTEND_YES;
    }
}

static void perform(const struct specimen *specimen, void *handle, struct event *event) {
    struct notes *notes = specimen->notes;
    unsigned ended_before = notes->changes_ended;
    event->result = make_call(specimen, handle, event);
    event->outputs[POOL_MEMBERS_CHANGE] = notes->changes_begun != ended_before;
}

static const char *inspect(const struct specimen *specimen, void *instance, struct event *event) {
    event->call.operation = POOL_INSPECT;
    event->result = CONTEND_YES;
    return table(specimen->plugin)->inspect(instance, event_add_item, event);
}

static void describe_call(const struct event *event, GString *text) {
    static const char *const names[] = {"add", "remove", "detach", "attach", "drain", "inspect"};
    g_string_append_printf(text, "%s(", names[event->call.operation]);
    if (event->call.operation == CONTEND_POOL_ADD)
        g_string_append_printf(text, "%" PRIu64, event->call.arguments[0]);
    if (elements_added_by(event->call) > 1)
        g_string_append_printf(text, " to %" PRIu64,
                               event->call.arguments[0] + elements_added_by(event->call) - 1);
    g_string_append_c(text, ')');
}

static void describe_answer(const struct event *event, GString *text) {
    unsigned operation = event->call.operation;
    if (event->result == POOL_NOT_MADE) {
        g_string_append(text, "not made: the thread has left, or lacks the role");
    } else if (event->result == CONTEND_NO_MEMORY) {
        g_string_append(text, "no memory");
    } else if (event->result != CONTEND_YES && event->result != CONTEND_NO) {
        g_string_append_printf(text, "error %d", event->result);
    } else if (operation >= POOL_DRAIN) {
        event_describe_items(event, "", text);
    } else if (operation != CONTEND_POOL_REMOVE) {
        g_string_append(text, event->result == CONTEND_YES ? "yes" : "no");
    } else if (event->result == CONTEND_YES) {
        g_string_append_printf(text, "%" PRIu64, event->outputs[POOL_ELEMENT]);
    } else {
        g_string_append(text, "empty");
    }
}

static const char *const call_forms[POOL_INSPECT] = {[CONTEND_POOL_ADD] = "add ELEMENT",
                                                     [CONTEND_POOL_REMOVE] = "remove",
                                                     [POOL_LEAVE] = "detach",
                                                     [POOL_JOIN] = "attach",
                                                     [POOL_DRAIN] = "drain"};

const struct model pool_model = {
    .letters = POOL_LETTERS,
    .call_forms = call_forms,
    .flaw_of_scenario = flaw_of_scenario,
    .note_bytes = sizeof(struct notes),
    .aimed_scenario = pool_aimed_scenario,
    .random_scenario = pool_random_scenario,
    .large_scenario = pool_large_scenario,
    .look_at = pool_look_at,
    .undo = pool_look_at,
    .related_call = pool_related_call,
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
    .judge = pool_judge,
    .describe_call = describe_call,
    .describe_answer = describe_answer,
    .rewind_to_set_up = rewind_to_set_up,
};
