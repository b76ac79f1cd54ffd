#include "workloads/map/call_list.h"

#include <glib.h>

struct foreseen_key {
    uint16_t owner : 15; /* the list that has it, from 1 */
    uint16_t is_present : 1;
};

_Static_assert(MOST_THREADS < 1 << 15, "an owner fits");

static bool succeeds(unsigned call, struct foreseen_key *key) {
    bool was_present = key->is_present, adds = call == CONTEND_INSERT || call == CONTEND_PUT;
    key->is_present = adds || (was_present && call != CONTEND_REMOVE);
    return was_present != adds;
}

static bool foresee(struct call_list *lists, unsigned count, const struct subject *subject,
                    uint64_t prefilled) {
    // NOLINTBEGIN(clang-analyzer-unix.Malloc): the analyzer overlooks g_autofree
    g_autofree struct foreseen_key *keys =
        g_new0(struct foreseen_key, subject->request->settings.size);
    for (uint64_t position = 0; position < prefilled; position++)
        keys[permutation_at(&subject->prefill_order, position)].is_present = true;
    for (unsigned owner = 1; owner <= count; owner++) {
        struct call_list *list = &lists[owner - 1];
        for (const struct listed_call *each = list->calls; each < list->calls + list->count;
             each++) {
            struct foreseen_key *key = &keys[each->key];
            if (each->call == CONTEND_SCAN || (key->owner && key->owner != owner))
                return false;
            key->owner = owner;
            list->succeeding += succeeds(each->call, key);
        }
    }
    return true;
}
// NOLINTEND(clang-analyzer-unix.Malloc)

void call_lists_prepare(struct call_list *lists, unsigned count, const struct subject *subject,
                        uint64_t prefilled) {
    bool is_foreseen = foresee(lists, count, subject, prefilled);
    for (struct call_list *list = lists; list < lists + count; list++) {
        list->is_foreseen = is_foreseen;
        for (uint64_t i = 0; i < list->count; i++)
            list->calls[i].key = key_for(&subject->keys, list->calls[i].key);
    }
}

void call_lists_free(struct call_list *lists, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
        g_free(lists[i].calls);
        g_free(lists[i].due_times);
    }
    g_free(lists);
}

double call_lists_bytes(double calls, double keys) {
    return calls * sizeof(struct listed_call) + keys * sizeof(struct foreseen_key);
}
