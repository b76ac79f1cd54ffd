/* Calls are drawn in blocks, inside the clock: a loop that calls the map has no registers to spare
 * for a generator, and drawing between the calls would keep their cache misses from overlapping.
 *
 * Answers are folded into the ledger by arithmetic: whether a key is present is a coin toss, and a
 * mispredicted branch on it would cost more than a whole call on the fastest maps. */
#include "workloads/map/caller.h"

#include <math.h>

#define PICK_BITS 32
#define VIEW_BATCH 256

#define ALWAYS_INLINE static inline __attribute__((always_inline))
/* A loop this tight takes a cycle more if it straddles two cache lines. That must not be left to
 * whatever the linker puts before it. */
#if __has_attribute(optimize)
#define TIGHT_LOOP static __attribute__((noinline, optimize("align-loops=64")))
#else
#define TIGHT_LOOP static __attribute__((noinline, aligned(64)))
#endif

struct caller caller_new(const struct subject *subject, unsigned thread,
                         const double weights[CONTEND_MAP_OPERATIONS]) {
    struct caller caller = {
        .subject = subject,
        .random = random_seeded(random_derive(subject->request->seed, STREAM_OF_THREADS + thread)),
    };
    double total = 0, so_far = 0;
    for (int operation = 0; operation < CONTEND_MAP_OPERATIONS; operation++)
        total += weights[operation];
    for (int operation = 0; operation < CONTEND_MAP_OPERATIONS; operation++) {
        so_far += weights[operation];
        caller.limit[operation] =
            (uint64_t)ceil(so_far / total * (double)(UINT64_C(1) << PICK_BITS));
    }
    return caller;
}

void caller_attach(struct caller *caller) {
    if (!caller->handle && caller->subject->map)
        caller->handle = contend_map_attach(caller->subject->operations, caller->subject->map);
    if (!caller->handle)
        caller->ledger.answers |= CONTEND_NO_MEMORY;
}

void caller_detach(struct caller *caller) {
    if (caller->handle)
        contend_map_detach(caller->subject->operations, caller->handle);
    caller->handle = NULL;
}

/* Returns all ones for CONTEND_YES and 0 for CONTEND_NO. After an error nothing else counts. */
ALWAYS_INLINE uint64_t note_answer(struct ledger *ledger, enum contend_result answer) {
    ledger->answers |= answer;
    ledger->succeeded += (uint64_t)answer;
    return -(uint64_t)answer;
}

ALWAYS_INLINE void note_update(struct ledger *ledger, enum contend_result answer, uint64_t entries,
                               uint64_t key_sum) {
    uint64_t yes = note_answer(ledger, answer);
    ledger->entries += entries & yes;
    ledger->key_sum += key_sum & yes;
}

ALWAYS_INLINE void note_found(struct ledger *ledger, const struct subject *subject,
                              enum contend_result answer, const struct contend_entry *found,
                              uint64_t least, uint64_t most) {
    uint64_t yes = note_answer(ledger, answer);
    ledger->wrong |= (found->value ^ value_for_key(found->key)) & subject->value_mask & yes;
    ledger->wrong |= ((found->key < least) | (found->key > most)) & yes;
}

ALWAYS_INLINE void call_update(struct ledger *ledger, const struct contend_map *map, void *handle,
                               enum contend_map_operation operation, uint64_t key) {
    if (operation == CONTEND_INSERT)
        note_update(ledger, map->insert(handle, key, value_for_key(key)), 1, key);
    else
        note_update(ledger, map->remove(handle, key), UINT64_MAX, -key);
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

static inline uint64_t last_key(const struct subject *subject) {
    return subject->is_sparse ? UINT64_MAX : subject->uniform.size - 1;
}

/* As the dcvEB paper does for a map without the operation. */
static enum contend_result successor_by_get(struct caller *caller, uint64_t key, uint64_t last,
                                            struct contend_entry *found) {
    for (;; key++) {
        enum contend_result answer =
            caller->subject->operations->get(caller->handle, key, &found->value);
        found->key = key;
        if (answer != CONTEND_NO || key == last)
            return answer;
    }
}

static void read_to_end(struct contend_view *view, bool rises, struct ledger *ledger) {
    uint64_t items[VIEW_BATCH];
    uint64_t least = 0, sum = 0, falls = 0;
    for (size_t count; (count = view->read(view, items, VIEW_BATCH)) > 0;)
        for (size_t i = 0; i < count; i++) {
            sum += items[i];
            falls |= items[i] < least;
            least = items[i] + 1;
        }
    ledger->consumed += sum;
    ledger->wrong |= rises && falls;
}

static void use_view(struct caller *caller, bool of_keys) {
    const struct contend_map *map = caller->subject->operations;
    struct contend_view *view = NULL;
    enum contend_result answer = (of_keys ? map->keys : map->values)(caller->handle, &view);
    note_answer(&caller->ledger, answer);
    if (answer != CONTEND_YES)
        return;
    if (map_settings(&caller->subject->request->settings)->views == READ_VIEWS)
        read_to_end(view, of_keys, &caller->ledger);
    view->close(view);
}

/* All but the four operations that call_mixed has in line. */
static __attribute__((noinline)) void call_other(struct caller *caller, uint64_t pick,
                                                 uint64_t key) {
    const struct subject *subject = caller->subject;
    const struct contend_map *map = subject->operations;
    void *handle = caller->handle;
    uint64_t last = last_key(subject);
    struct contend_entry found = {0};
    int operation = CONTEND_SUCCESSOR;
    while (pick >= caller->limit[operation])
        operation++;

    switch (operation) {
    case CONTEND_SUCCESSOR:
        note_found(&caller->ledger, subject,
                   map->successor ? map->successor(handle, key, &found)
                                  : successor_by_get(caller, key, last, &found),
                   &found, key, last);
        break;
    case CONTEND_PREDECESSOR:
        note_found(&caller->ledger, subject, map->predecessor(handle, key, &found), &found, 0, key);
        break;
    case CONTEND_MINIMUM:
        note_found(&caller->ledger, subject, map->minimum(handle, &found), &found, 0, last);
        break;
    case CONTEND_MAXIMUM:
        note_found(&caller->ledger, subject, map->maximum(handle, &found), &found, 0, last);
        break;
    case CONTEND_REPLACE_KEY: {
        uint64_t new_key;
        subject_draw_keys(subject, &caller->random, &new_key, 1);
        note_update(&caller->ledger, map->replace_key(handle, key, new_key), 0, new_key - key);
        break;
    }
    case CONTEND_REPLACE_VALUE:
        note_answer(&caller->ledger,
                    map->replace_value(handle, key,
                                       value_for_key(key) ^ (pick & 1 ? REPLACED_VALUE_BIT : 0)));
        break;
    default:
        use_view(caller, operation == CONTEND_KEYS);
    }
}

/* Each loop from here on makes the block's calls from `first` up to `end`. The fewer instructions
 * lie between two calls, the more their cache misses overlap. */
TIGHT_LOOP void call_mixed(struct caller *caller, size_t first, size_t end) {
    const struct contend_map *map = caller->subject->operations;
    struct ledger *ledger = &caller->ledger;
    struct gets gets = {0};
    uint64_t value = 0;
    for (size_t i = first; i < end; i++) {
        uint64_t pick = caller->picks[i];
        const uint64_t *key = &caller->keys[i];
        void *handle = caller->handle;
        if (__builtin_expect(pick < caller->limit[CONTEND_GET], 1))
            call_get(&gets, map->get, handle, key, &value);
        else if (pick < caller->limit[CONTEND_INSERT])
            call_update(ledger, map, handle, CONTEND_INSERT, *key);
        else if (pick < caller->limit[CONTEND_REMOVE])
            call_update(ledger, map, handle, CONTEND_REMOVE, *key);
        else if (pick < caller->limit[CONTEND_CONTAINS])
            note_answer(ledger, map->contains ? map->contains(handle, *key)
                                              : map->get(handle, *key, &value));
        else
            call_other(caller, pick, *key);
    }
    note_gets(caller, gets);
}

TIGHT_LOOP void call_gets(struct caller *caller, size_t first, size_t end) {
    get_function *get = caller->subject->operations->get;
    void *handle = caller->handle;
    struct gets gets = {0};
    uint64_t value = 0;
    for (const uint64_t *key = caller->keys + first; key != caller->keys + end; key++)
        call_get(&gets, get, handle, key, &value);
    note_gets(caller, gets);
}

ALWAYS_INLINE void call_only(struct caller *caller, size_t first, size_t end,
                             enum contend_map_operation operation) {
    const struct subject *subject = caller->subject;
    const struct contend_map *map = subject->operations;
    void *handle = caller->handle;
    uint64_t last = last_key(subject);
    struct ledger ledger = {0};
    struct contend_entry found = {0};
    for (size_t i = first; i < end; i++) {
        uint64_t key = caller->keys[i];
        if (operation == CONTEND_SUCCESSOR)
            note_found(&ledger, subject, map->successor(handle, key, &found), &found, key, last);
        else
            call_update(&ledger, map, handle, operation, key);
    }
    ledger_add(&caller->ledger, &ledger);
}

static bool calls_only(const struct caller *caller, enum contend_map_operation operation) {
    return caller->limit[operation] >> PICK_BITS &&
           (operation == 0 || caller->limit[operation - 1] == 0);
}

/* What is drawn depends on the weights, and never on the map. */
static void draw_block(struct caller *caller) {
    subject_draw_keys(caller->subject, &caller->random, caller->keys, CALLS_PER_BLOCK);
    caller->unused = CALLS_PER_BLOCK;
    if (calls_only(caller, CONTEND_GET) || calls_only(caller, CONTEND_INSERT) ||
        calls_only(caller, CONTEND_REMOVE) || calls_only(caller, CONTEND_SUCCESSOR))
        return;
    struct burst burst = burst_from(&caller->random);
    for (size_t i = 0; i < CALLS_PER_BLOCK; i += 2) {
        uint64_t number = burst_next(&burst);
        caller->picks[i] = (uint32_t)number;
        caller->picks[i + 1] = (uint32_t)(number >> PICK_BITS);
    }
}

static __attribute__((noinline)) void call_drawn(struct caller *caller, size_t first, size_t end) {
    if (calls_only(caller, CONTEND_GET))
        call_gets(caller, first, end);
    else if (calls_only(caller, CONTEND_INSERT))
        call_only(caller, first, end, CONTEND_INSERT);
    else if (calls_only(caller, CONTEND_REMOVE))
        call_only(caller, first, end, CONTEND_REMOVE);
    else if (calls_only(caller, CONTEND_SUCCESSOR) && caller->subject->operations->successor)
        call_only(caller, first, end, CONTEND_SUCCESSOR);
    else
        call_mixed(caller, first, end);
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
        size_t first = CALLS_PER_BLOCK - caller->unused;
        size_t calls = count < caller->unused ? count : caller->unused;
        call_drawn(caller, first, first + calls);
        caller->unused -= calls;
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
        uint64_t key =
            subject_key(caller->subject, permutation_at(&caller->subject->prefill_order, position));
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
