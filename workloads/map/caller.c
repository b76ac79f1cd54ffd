/* Answers are folded into the ledger by arithmetic: whether a key is present is a coin toss, and a
 * mispredicted branch on it would cost more than a whole call on the fastest maps. */
#include "workloads/map/caller.h"

#include "workloads/driver/clock.h"

#include <math.h>

#define DRAW_BITS 24
#define DRAW_MASK ((UINT64_C(1) << DRAW_BITS) - 1)
#define VIEW_BATCH 256
/* A timed run reads the clock about this often. */
#define SECONDS_BETWEEN_CLOCKS 100e-6

#define ALWAYS_INLINE static inline __attribute__((always_inline))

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
        caller.limit[operation] = (uint64_t)ceil(so_far / total * (DRAW_MASK + 1));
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

ALWAYS_INLINE void note_value(struct ledger *ledger, const struct subject *subject, uint64_t yes,
                              uint64_t key, uint64_t value) {
    ledger->wrong |= (value ^ value_for_key(key)) & subject->value_mask & yes;
}

ALWAYS_INLINE void note_found(struct ledger *ledger, const struct subject *subject,
                              enum contend_result answer, const struct contend_entry *found,
                              uint64_t least, uint64_t most) {
    uint64_t yes = note_answer(ledger, answer);
    note_value(ledger, subject, yes, found->key, found->value);
    ledger->wrong |= ((found->key < least) | (found->key > most)) & yes;
}

/* Makes a get, an insert or a remove. */
ALWAYS_INLINE void call_keyed(struct ledger *ledger, const struct subject *subject,
                              const struct contend_map *map, void *handle,
                              enum contend_map_operation operation, uint64_t key, uint64_t *value) {
    if (operation == CONTEND_GET) {
        uint64_t yes = note_answer(ledger, map->get(handle, key, value));
        note_value(ledger, subject, yes, key, *value);
    } else if (operation == CONTEND_INSERT) {
        note_update(ledger, map->insert(handle, key, value_for_key(key)), 1, key);
    } else {
        note_update(ledger, map->remove(handle, key), UINT64_MAX, -key);
    }
}

ALWAYS_INLINE uint64_t draw_key(const struct subject *subject, struct random *random) {
    return subject_key(subject, subject->zipf ? permutation_at(&subject->popularity,
                                                               zipf_draw(subject->zipf, random))
                                              : random_below(random, subject->popularity.size));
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
static __attribute__((noinline)) void call_other(struct caller *caller, uint64_t draw,
                                                 uint64_t key) {
    const struct subject *subject = caller->subject;
    const struct contend_map *map = subject->operations;
    void *handle = caller->handle;
    uint64_t last = subject->is_sparse ? UINT64_MAX : subject->popularity.size - 1;
    struct contend_entry found = {0};
    int operation = CONTEND_SUCCESSOR;
    while (draw >= caller->limit[operation])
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
        uint64_t new_key = draw_key(subject, &caller->random);
        note_update(&caller->ledger, map->replace_key(handle, key, new_key), 0, new_key - key);
        break;
    }
    case CONTEND_REPLACE_VALUE:
        note_answer(&caller->ledger,
                    map->replace_value(handle, key,
                                       value_for_key(key) ^ (draw & 1 ? REPLACED_VALUE_BIT : 0)));
        break;
    default:
        use_view(caller, operation == CONTEND_KEYS);
    }
}

/* Where keys are uniform and the range leaves room, one random number gives both operation and key.
 */
ALWAYS_INLINE void call_mixed(struct caller *caller, uint64_t count, bool one_draw) {
    const struct subject *subject = caller->subject;
    const struct contend_map *map = subject->operations;
    struct ledger *ledger = &caller->ledger;
    void *handle = caller->handle;
    uint64_t pairs = subject->popularity.size << DRAW_BITS;
    uint64_t value = 0;
    for (; count > 0; count--) {
        uint64_t pair =
            one_draw ? random_below(&caller->random, pairs) : random_next(&caller->random);
        uint64_t draw = pair & DRAW_MASK;
        uint64_t key = one_draw ? pair >> DRAW_BITS : draw_key(subject, &caller->random);
        if (draw < caller->limit[CONTEND_GET]) {
            call_keyed(ledger, subject, map, handle, CONTEND_GET, key, &value);
        } else if (draw < caller->limit[CONTEND_INSERT]) {
            call_keyed(ledger, subject, map, handle, CONTEND_INSERT, key, &value);
        } else if (draw < caller->limit[CONTEND_REMOVE]) {
            call_keyed(ledger, subject, map, handle, CONTEND_REMOVE, key, &value);
        } else if (draw < caller->limit[CONTEND_CONTAINS]) {
            note_answer(ledger,
                        map->contains ? map->contains(handle, key) : map->get(handle, key, &value));
        } else {
            call_other(caller, draw, key);
        }
    }
}

/* With only one operation there is nothing to draw but the key. The fewer instructions lie between
 * two calls, the more their cache misses overlap. */
ALWAYS_INLINE void call_only(struct caller *caller, uint64_t count,
                             enum contend_map_operation operation) {
    const struct subject *subject = caller->subject;
    const struct contend_map *map = subject->operations;
    void *handle = caller->handle;
    struct random random = caller->random;
    struct ledger ledger = {0};
    struct contend_entry found = {0};
    for (; count > 0; count--) {
        uint64_t range = subject->popularity.size, key = random_below(&random, range);
        if (operation == CONTEND_SUCCESSOR)
            note_found(&ledger, subject, map->successor(handle, key, &found), &found, key,
                       range - 1);
        else
            call_keyed(&ledger, subject, map, handle, operation, key, &found.value);
    }
    caller->random = random;
    ledger_add(&caller->ledger, &ledger);
}

static bool calls_only(const struct caller *caller, enum contend_map_operation operation) {
    return caller->limit[operation] >> DRAW_BITS &&
           (operation == 0 || caller->limit[operation - 1] == 0);
}

/* The yardstick for the loop above: one random number and one indirect call. */
static __attribute__((noinline)) void call_bare(struct caller *caller, uint64_t count) {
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
    if (map_settings(&caller->subject->request->settings)->loop == BARE_LOOP)
        call_bare(caller, count);
    else if (caller->subject->zipf || caller->subject->is_sparse ||
             caller->subject->popularity.size > UINT32_MAX)
        call_mixed(caller, count, false);
    else if (calls_only(caller, CONTEND_GET))
        call_only(caller, count, CONTEND_GET);
    else if (calls_only(caller, CONTEND_INSERT))
        call_only(caller, count, CONTEND_INSERT);
    else if (calls_only(caller, CONTEND_REMOVE))
        call_only(caller, count, CONTEND_REMOVE);
    else if (calls_only(caller, CONTEND_SUCCESSOR) && caller->subject->operations->successor)
        call_only(caller, count, CONTEND_SUCCESSOR);
    else
        call_mixed(caller, count, true);
    caller->ledger.operations += count;
}

void caller_call_until(struct caller *caller, double deadline) {
    uint64_t batch = 1;
    double now = clock_seconds();
    do {
        double before = now;
        caller_make_calls(caller, batch);
        now = clock_seconds();
        if (now - before < SECONDS_BETWEEN_CLOCKS)
            batch *= 2;
        else if (now - before > 4 * SECONDS_BETWEEN_CLOCKS && batch > 1)
            batch /= 2;
    } while (now < deadline && caller->handle);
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
        call_keyed(&ledger, caller->subject, map, caller->handle, operation, key, &(uint64_t){0});
    }
    ledger.wrong = ledger.succeeded != ledger.operations;
    ledger_add(&caller->ledger, &ledger);
}

void caller_remove_range(struct caller *caller, uint64_t first, uint64_t end) {
    const struct contend_map *map = caller->subject->operations;
    for (uint64_t key = first; key < end && caller->handle; key++, caller->ledger.operations++)
        note_update(&caller->ledger, map->remove(caller->handle, key), UINT64_MAX, -key);
}
