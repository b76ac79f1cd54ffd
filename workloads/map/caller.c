/* Calls are drawn in blocks, inside the clock: a loop that calls the map has no registers to spare
 * for a generator, and drawing between the calls would keep their cache misses from overlapping. */
#include "workloads/map/caller.h"

#include "workloads/map/answers.h"
#include "workloads/map/other_calls.h"

#include <glib.h>
#include <math.h>

#define PICK_BITS 32

/* Inlined, a loop would share its registers with its caller. */
#define TIGHT_LOOP static __attribute__((noinline))

struct caller caller_new(const struct subject *subject, unsigned thread, unsigned number,
                         const double weights[MAP_CALLS]) {
    uint64_t seed =
        random_derive(subject->request->seed, STREAM_OF_THREADS + number * MOST_THREADS + thread);
    struct caller caller = {.subject = subject,
                            .thread = thread,
                            .undrawn = UINT64_MAX,
                            .is_careful =
                                map_settings(&subject->request->settings)->caller == BRANCHING,
                            .random = random_seeded(seed)};
    double total = 0, so_far = 0;
    for (int operation = 0; operation < MAP_CALLS; operation++)
        total += weights[operation];
    for (int operation = 0; operation < MAP_CALLS; operation++) {
        so_far += weights[operation];
        caller.limit[operation] =
            (uint64_t)ceil(so_far / total * (double)(UINT64_C(1) << PICK_BITS));
    }
    caller.first_other = CONTEND_SUCCESSOR;
    while (caller.first_other < MAP_CALLS - 1 && weights[caller.first_other] == 0)
        caller.first_other++;
    return caller;
}

static bool sizes_values(const struct caller *caller) {
    return caller->list && caller->subject->desks &&
           map_settings(&caller->subject->request->settings)->longest_value > 0;
}

void caller_follow(struct caller *caller, const struct call_list *list) {
    caller->list = list;
    caller->is_careful |= sizes_values(caller);
}

void caller_sample_into(struct caller *caller, struct latencies *latencies) {
    const struct trial_request *request = caller->subject->request;
    meter_sample_into(&caller->meter, request, latencies,
                      map_settings(&request->settings)->latency_one_in, caller->random.state[0]);
}

void caller_attach(struct caller *caller) {
    if (!caller->handle && caller->subject->map)
        caller->handle = subject_attach(caller->subject, caller->thread);
    if (!caller->handle)
        caller->ledger.answers |= CONTEND_NO_MEMORY;
}

void caller_detach(struct caller *caller) {
    if (caller->handle)
        subject_detach(caller->subject, caller->handle);
    caller->handle = NULL;
}

/* What a block's gets add to the ledger, in few enough words to stay in registers. */
struct gets {
    uint64_t answers;    /* their sum as unsigned numbers, so that any error makes it huge */
    uint64_t wrong_bits; /* in which a value that was found differs from its key's */
};

typedef enum contend_result get_function(void *handle, uint64_t key, uint64_t *value);

ALWAYS_INLINE void call_get(struct gets *gets, get_function *get, void *handle, const uint64_t *key,
                            uint64_t *value) {
    uint64_t answer = (uint32_t)get(handle, *key, value);
    gets->answers += answer;
    gets->wrong_bits |= (*value ^ value_for_key(*key)) * answer;
}

ALWAYS_INLINE void note_gets(struct caller *caller, struct gets gets) {
    caller->ledger.answers |= gets.answers > INT32_MAX ? CONTEND_NO_MEMORY : CONTEND_NO;
    caller->ledger.succeeded += gets.answers;
    caller->ledger.wrong |= gets.wrong_bits & caller->subject->value_mask;
}

ALWAYS_INLINE void call_picked(struct caller *caller, const struct contend_map *map, size_t index,
                               struct gets *gets, uint64_t *value) {
    struct ledger *ledger = &caller->ledger;
    uint64_t pick = caller->picks[index];
    const uint64_t *key = &caller->keys[index];
    void *handle = caller->handle;
    if (__builtin_expect(pick < caller->limit[CONTEND_GET], 1))
        call_get(gets, map->get, handle, key, value);
    else if (pick < caller->limit[CONTEND_INSERT])
        call_update(ledger, map, handle, CONTEND_INSERT, *key);
    else if (pick < caller->limit[CONTEND_REMOVE])
        call_update(ledger, map, handle, CONTEND_REMOVE, *key);
    else if (pick < caller->limit[CONTEND_CONTAINS])
        note_answer(ledger,
                    map->contains ? map->contains(handle, *key) : map->get(handle, *key, value));
    else
        call_other(caller, index);
}

/* Each loop from here on makes the block's calls from `first` up to `end`. The fewer instructions
 * lie between two calls, the more their cache misses overlap. */
TIGHT_LOOP void call_mixed(struct caller *caller, size_t first, size_t end) {
    const struct contend_map *map = caller->subject->operations;
    struct gets gets = {0};
    uint64_t value = 0;
    for (size_t i = first; i < end; i++)
        call_picked(caller, map, i, &gets, &value);
    note_gets(caller, gets);
}

/* A processor that guesses an answer wrongly throws away what it has begun of the next calls, as it
 * does in a program that acts on the answer. The empty statement keeps the branch a branch. */
TIGHT_LOOP void call_carefully(struct caller *caller, size_t first, size_t end) {
    const struct contend_map *map = caller->subject->operations;
    bool branches = map_settings(&caller->subject->request->settings)->caller == BRANCHING;
    struct bytes_desk *desk = sizes_values(caller) ? caller->handle : NULL;
    struct gets gets = {0};
    uint64_t value = 0;
    for (size_t i = first; i < end; i++) {
        uint64_t before = gets.answers + caller->ledger.succeeded;
        if (desk)
            desk->value_size = caller->value_sizes[i];
        call_picked(caller, map, i, &gets, &value);
        if (branches && gets.answers + caller->ledger.succeeded != before)
            __asm__ volatile("nop");
    }
    note_gets(caller, gets);
}

TIGHT_LOOP void call_gets(struct caller *caller, size_t first, size_t end) {
    get_function *get = caller->subject->operations->get;
    void *handle = caller->handle;
    struct gets gets = {0};
    uint64_t value = 0;
    const uint64_t *after_last = caller->keys + end;
#pragma GCC unroll 4
    for (const uint64_t *key = caller->keys + first; key != after_last; key++)
        call_get(&gets, get, handle, key, &value);
    note_gets(caller, gets);
}

ALWAYS_INLINE void call_only(struct caller *caller, size_t first, size_t end,
                             enum contend_map_operation operation) {
    const struct subject *subject = caller->subject;
    const struct contend_map *map = subject->operations;
    void *handle = caller->handle;
    uint64_t last = subject->last_key;
    struct ledger ledger = {0};
    struct contend_entry found = {0};
    for (size_t i = first; i < end; i++) {
        uint64_t key = caller->keys[i];
        if (operation == CONTEND_SUCCESSOR)
            note_found(&ledger, subject, map->successor(handle, key, &found), &found, key, last);
        else if (operation == CONTEND_PUT)
            note_update(&ledger, map->put(handle, key, value_to_put(key, i)), 1, key);
        else
            call_update(&ledger, map, handle, operation, key);
    }
    ledger_add(&caller->ledger, &ledger);
}

static bool calls_only(const struct caller *caller, enum contend_map_operation operation) {
    return caller->limit[operation] >> PICK_BITS &&
           (operation == 0 || caller->limit[operation - 1] == 0);
}

static void draw_picks(struct caller *caller) {
    if (calls_only(caller, CONTEND_GET) || calls_only(caller, CONTEND_INSERT) ||
        calls_only(caller, CONTEND_REMOVE) || calls_only(caller, CONTEND_SUCCESSOR) ||
        calls_only(caller, CONTEND_PUT))
        return;
    struct burst burst = burst_from(&caller->random);
    for (size_t i = 0; i < CALLS_PER_BLOCK; i += 2) {
        uint64_t number = burst_next(&burst);
        caller->picks[i] = (uint32_t)number;
        caller->picks[i + 1] = (uint32_t)(number >> PICK_BITS);
    }
}

static bool picks(const struct caller *caller, size_t index, unsigned call) {
    return caller->picks[index] < caller->limit[call] &&
           caller->picks[index] >= caller->limit[call - 1];
}

/* The other calls draw among the thread's last `size` numbers. */
static void follow_rising_keys(struct caller *caller) {
    const struct subject *subject = caller->subject;
    struct frontier *frontier = &subject->frontiers->of_thread[caller->thread];
    for (size_t i = 0; i < CALLS_PER_BLOCK; i++) {
        uint64_t *number = &caller->keys[i];
        if (picks(caller, i, CONTEND_INSERT) || picks(caller, i, CONTEND_REMOVE)) {
            bool inserts = frontier_inserts_next(frontier);
            *number = inserts ? frontier_advance(frontier) : frontier_retreat(frontier);
            caller->picks[i] = (uint32_t)caller->limit[inserts ? CONTEND_GET : CONTEND_INSERT];
            continue;
        }
        *number += frontier->next - MIN(frontier->next, subject->uniform.size);
        /* Updating another thread's key by reinsertion could undo that thread's remove. */
        if (picks(caller, i, CALL_UPDATE) || picks(caller, i, CALL_READ_MODIFY_WRITE))
            *number += caller->thread - *number % frontier->step;
    }
}

static void follow_appends(struct caller *caller) {
    struct frontiers *all = caller->subject->frontiers;
    struct frontier *own = &all->of_thread[caller->thread];
    bool reads_latest = map_settings(&caller->subject->request->settings)->distribution == LATEST;
    if (reads_latest && caller->limit[CALL_APPEND] > caller->limit[CALL_APPEND - 1]) {
        /* A number that was taken for a call that is never made would be a gap for ever. */
        uint64_t appends = 0;
        for (size_t i = 0; i < MIN(CALLS_PER_BLOCK, caller->undrawn); i++)
            appends += picks(caller, i, CALL_APPEND);
        frontiers_take(all, own, appends);
    }
    /* A lone thread knows of each record at once. */
    uint64_t inserted = frontiers_inserted(all);
    const uint64_t *after_newest = all->threads == 1 ? &own->next : &inserted;
    for (size_t i = 0; i < CALLS_PER_BLOCK; i++)
        if (picks(caller, i, CALL_APPEND))
            caller->keys[i] = frontier_advance(own);
        else if (reads_latest)
            caller->keys[i] = *after_newest - 1 - caller->keys[i];
}

/* A pick's lowest bit says whether an update changes the value. */
static void copy_listed_calls(struct caller *caller) {
    const struct call_list *list = caller->list;
    uint64_t next = caller->listed;
    for (size_t i = 0; i < CALLS_PER_BLOCK; i++, next = next + 1 < list->count ? next + 1 : 0) {
        struct listed_call call = list->calls[next];
        caller->keys[i] = call.key;
        caller->picks[i] = (uint32_t)(caller->limit[call.call] - 1 - i % 2);
        caller->value_sizes[i] = call.value_size;
        caller->scan_lasts[i] = UINT64_MAX;
    }
    caller->listed = next;
}

/* A service has just read the key of a request, and so finds it in a cache. */
static void fetch_strings(const struct caller *caller) {
    for (size_t i = 0; i < CALLS_PER_BLOCK; i++) {
        struct contend_bytes key = string_at(caller->subject->keys.listed.text, caller->keys[i]);
        __builtin_prefetch(key.data);
        __builtin_prefetch(key.data + key.size);
    }
}

/* What is drawn depends on the weights, and never on the map. */
static void draw_calls(struct caller *caller) {
    const struct subject *subject = caller->subject;
    subject_draw_numbers(subject, &caller->random, caller->keys, CALLS_PER_BLOCK);
    draw_picks(caller);
    if (subject->frontiers)
        (subject->keys.shape == RISING ? follow_rising_keys : follow_appends)(caller);
    for (size_t i = 0; subject->scan_buffers && i < CALLS_PER_BLOCK; i++)
        if (picks(caller, i, CONTEND_SCAN))
            caller->scan_lasts[i] =
                scan_bounds_last(&subject->scan_bounds, &subject->keys, caller->keys[i]);
    if (!key_space_is_plain(&subject->keys)) {
        const struct key_space space = subject->keys;
        for (size_t i = 0; i < CALLS_PER_BLOCK; i++)
            caller->keys[i] = key_for(&space, caller->keys[i]);
    }
}

static void draw_block(struct caller *caller) {
    if (caller->list)
        copy_listed_calls(caller);
    else
        draw_calls(caller);
    if (caller->subject->keys.listed.text)
        fetch_strings(caller);
    caller->unused = CALLS_PER_BLOCK;
    caller->undrawn -= MIN(caller->undrawn, CALLS_PER_BLOCK);
}

static __attribute__((noinline)) void call_drawn(struct caller *caller, size_t first, size_t end) {
    if (caller->is_careful)
        call_carefully(caller, first, end);
    else if (calls_only(caller, CONTEND_GET))
        call_gets(caller, first, end);
    else if (calls_only(caller, CONTEND_INSERT))
        call_only(caller, first, end, CONTEND_INSERT);
    else if (calls_only(caller, CONTEND_REMOVE))
        call_only(caller, first, end, CONTEND_REMOVE);
    else if (calls_only(caller, CONTEND_SUCCESSOR) && caller->subject->operations->successor)
        call_only(caller, first, end, CONTEND_SUCCESSOR);
    else if (calls_only(caller, CONTEND_PUT) && caller->subject->operations->put)
        call_only(caller, first, end, CONTEND_PUT);
    else
        call_mixed(caller, first, end);
}

static uint64_t make_drawn(void *context, size_t count) {
    struct caller *caller = context;
    uint64_t before = caller->ledger.succeeded;
    size_t first = CALLS_PER_BLOCK - caller->unused;
    caller->unused -= count;
    call_drawn(caller, first, first + count);
    return caller->ledger.succeeded - before;
}

/* The yardstick for the loops above: one random number and one indirect call. */
TIGHT_LOOP void call_bare(struct caller *caller, uint64_t count) {
    __auto_type get = caller->subject->operations->get;
    void *handle = caller->handle;
    struct random random = caller->random;
    for (uint64_t value; count > 0; count--)
        get(handle, random_next(&random), &value);
    caller->random = random;
}

void caller_make_calls(struct caller *caller, uint64_t count) {
    if (!caller->handle)
        return;
    caller->ledger.operations += count;
    if (map_settings(&caller->subject->request->settings)->loop == BARE_LOOP) {
        call_bare(caller, count);
        return;
    }
    while (count > 0) {
        if (caller->unused == 0)
            draw_block(caller);
        size_t calls = count < caller->unused ? count : caller->unused;
        if (meter_is_on(&caller->meter))
            meter_make_calls(&caller->meter, make_drawn, caller, calls);
        else
            make_drawn(caller, calls);
        count -= calls;
    }
}

void caller_sweep(struct caller *caller, enum contend_map_operation operation, uint64_t first,
                  uint64_t end) {
    if (!caller->handle)
        return;
    const struct contend_map *map = caller->subject->operations;
    struct ledger ledger = {.operations = end - first};
    for (uint64_t position = first; position < end && ledger.answers >= 0; position++) {
        uint64_t key = subject_prefill_key(caller->subject, position);
        call_update(&ledger, map, caller->handle, operation, key);
    }
    ledger.wrong = ledger.succeeded != ledger.operations;
    ledger_add(&caller->ledger, &ledger);
}

void caller_remove_range(struct caller *caller, uint64_t first, uint64_t end) {
    const struct contend_map *map = caller->subject->operations;
    for (uint64_t key = first; key < end && caller->handle; key++, caller->ledger.operations++)
        note_update(&caller->ledger, map->remove(caller->handle, key), UINT64_MAX, -key);
}
