/* A pool may return any element, so its histories need no search for an order.
 *
 * An element is surely in the pool from the end of its add to the beginning of its remove: that is
 * its stay. Copies of one element cannot be told apart, so the n-th add to end is paired with the
 * n-th remove to begin, which holds the pool to no more than their counts prove. "Empty" is wrong
 * if stays cover the whole call: one stay for a per-key remove, a chain for a linearizable one. */
#include "workloads/check/pool/model.h"

#include <stdlib.h>

#define NEVER UINT64_MAX

/* One element going in or coming out. */
struct move {
    uint64_t element;
    uint64_t time; /* what the moves of an element are sorted by */
    const struct event *event;
};

struct ledger {
    const struct history *history;
    GArray *adds, *removes; /* of struct move */
    uint64_t last_moment;
    struct fault *fault;
    bool *relevant;
};

static struct move *move_at(const GArray *moves, size_t index) {
    return &g_array_index(moves, struct move, index);
}

static bool convict(struct ledger *ledger, const struct event *event, const char *reason) {
    *ledger->fault = (struct fault){FAULT_WRONG_ANSWER, reason, .event = event};
    return false;
}

/* Convicts, and marks the calls that moved the element as bearing on it. */
static bool convict_over(struct ledger *ledger, uint64_t element, const struct event *event,
                         const char *reason) {
    const GArray *both[] = {ledger->adds, ledger->removes};
    for (size_t side = 0; ledger->relevant && side < G_N_ELEMENTS(both); side++)
        for (size_t index = 0; index < both[side]->len; index++)
            if (move_at(both[side], index)->element == element)
                ledger->relevant[move_at(both[side], index)->event - ledger->history->events] =
                    true;
    return convict(ledger, event, reason);
}

static bool removes(const struct event *event) {
    return event->call.operation == CONTEND_POOL_REMOVE || event->call.operation == POOL_DRAIN;
}

static void note(GArray *moves, uint64_t element, const struct event *event) {
    struct move move = {element, .event = event};
    g_array_append_val(moves, move);
}

static bool enter(struct ledger *ledger, const struct event *event) {
    unsigned operation = event->call.operation;
    ledger->last_moment = MAX(ledger->last_moment, event->end);
    if (event->result == CONTEND_NO_MEMORY && !removes(event))
        return event->denied_memory ||
               convict(ledger, event, "it ran out of memory, though no allocation failed");
    if (event->result != CONTEND_YES && event->result != POOL_NOT_MADE &&
        !(event->result == CONTEND_NO && removes(event)))
        return convict(ledger, event, "the interface allows no such answer");
    if (operation == CONTEND_POOL_ADD && event->result == CONTEND_YES)
        note(ledger->adds, event->call.arguments[0], event);
    if (operation == CONTEND_POOL_REMOVE && event->result == CONTEND_YES)
        note(ledger->removes, event->outputs[POOL_ELEMENT], event);
    for (size_t item = 0; operation == POOL_DRAIN && item < event->item_count; item++)
        note(ledger->removes, event->items[item], event);
    return true;
}

static int by_element_and_time(const void *left, const void *right) {
    const struct move *one = left, *other = right;
    if (one->element != other->element)
        return one->element < other->element ? -1 : 1;
    return (one->time > other->time) - (one->time < other->time);
}

static void sort_moves(GArray *moves, bool by_end) {
    for (size_t index = 0; index < moves->len; index++) {
        struct move *move = move_at(moves, index);
        move->time = by_end ? move->event->end : move->event->begin;
    }
    g_array_sort(moves, by_element_and_time);
}

/* The next of the sorted moves that has this element, or NULL. */
static const struct move *take(const GArray *moves, size_t *next, uint64_t element) {
    while (*next < moves->len && move_at(moves, *next)->element < element)
        ++*next;
    bool found = *next < moves->len && move_at(moves, *next)->element == element;
    return found ? move_at(moves, (*next)++) : NULL;
}

static bool each_remove_has_an_add(struct ledger *ledger) {
    sort_moves(ledger->adds, false);
    sort_moves(ledger->removes, true);
    for (size_t index = 0, next = 0; index < ledger->removes->len; index++) {
        const struct move *out = move_at(ledger->removes, index);
        const struct move *in = take(ledger->adds, &next, out->element);
        if (!in || in->time > out->time)
            return convict_over(ledger, out->element, out->event,
                                "an element came out more often than it had gone in");
    }
    return true;
}

struct stay {
    uint64_t element;
    uint64_t from, until;
};

/* There is one for each add, in the order of their elements. */
static struct stay *find_stays(struct ledger *ledger) {
    sort_moves(ledger->adds, true);
    sort_moves(ledger->removes, false);
    struct stay *stays = g_new(struct stay, ledger->adds->len + 1);
    for (size_t index = 0, next = 0; index < ledger->adds->len; index++) {
        const struct move *in = move_at(ledger->adds, index);
        const struct move *out = take(ledger->removes, &next, in->element);
        stays[index] = (struct stay){in->element, in->time, out ? out->time : NEVER};
    }
    return stays;
}

static bool lists_the_stays(struct ledger *ledger, const struct stay *stays,
                            const struct event *event) {
    g_autoptr(GArray) listed = g_array_new(false, false, sizeof(struct move));
    for (size_t item = 0; item < event->item_count; item++)
        note(listed, event->items[item], event);
    sort_moves(listed, false);
    size_t next = 0, present = 0;
    for (const struct stay *stay = stays; stay < stays + ledger->adds->len; stay++) {
        if (stay->from > event->begin || stay->until < event->begin)
            continue;
        present++;
        if (!take(listed, &next, stay->element))
            return convict_over(ledger, stay->element, event, "an element is lost");
    }
    return present == listed->len ||
           convict(ledger, event, "the pool holds an element that it should not");
}

static bool is_overlapped(const struct history *history, const struct event *event) {
    for (const struct event *other = history->events; other < history->events + history->count;
         other++)
        if (other != event && other->begin < event->end && event->begin < other->end)
            return true;
    return event->outputs[POOL_MEMBERS_CHANGE];
}

/* For each moment, the stay that lasts longest of those that have begun. */
static struct stay *find_longest(const struct ledger *ledger, const struct stay *stays) {
    struct stay *longest = g_new0(struct stay, ledger->last_moment + 1);
    for (size_t index = 0; index < ledger->adds->len; index++)
        longest[stays[index].from] = stays[index];
    for (uint64_t moment = 1; moment <= ledger->last_moment; moment++)
        if (longest[moment - 1].until > longest[moment].until)
            longest[moment] = longest[moment - 1];
    return longest;
}

static bool may_say_empty(struct ledger *ledger, const struct stay *longest,
                          enum contend_guarantee guarantee, const struct event *event) {
    if (guarantee == CONTEND_AT_REST && is_overlapped(ledger->history, event))
        return true;
    const struct stay *first = &longest[event->begin];
    if (first->until > event->end)
        return convict_over(ledger, first->element, event,
                            "it said empty, though an element was in the pool throughout");
    if (guarantee != CONTEND_LINEARIZABLE)
        return true;
    uint64_t covered = event->begin;
    while (covered < event->end && longest[covered].until > covered)
        covered = longest[covered].until;
    if (covered < event->end)
        return true;
    for (covered = event->begin; covered < event->end; covered = longest[covered].until)
        convict_over(ledger, longest[covered].element, event,
                     "it said empty, though the pool was empty at no moment of the call");
    return false;
}

static bool stays_explain_the_rest(struct ledger *ledger, enum contend_guarantee guarantee) {
    struct stay *stays = find_stays(ledger);
    struct stay *longest = find_longest(ledger, stays);
    bool explained = true;
    for (size_t index = 0; explained && index < ledger->history->count; index++) {
        const struct event *event = &ledger->history->events[index];
        explained =
            (event->call.operation != POOL_INSPECT || lists_the_stays(ledger, stays, event)) &&
            (event->result != CONTEND_NO || may_say_empty(ledger, longest, guarantee, event));
    }
    g_free(stays);
    g_free(longest);
    return explained;
}

enum verdict pool_judge(const struct contend_plugin *plugin, const struct history *history,
                        struct fault *fault, bool *relevant) {
    const struct contend_pool *pool = plugin->operations;
    g_autoptr(GArray) ins = g_array_new(false, false, sizeof(struct move));
    g_autoptr(GArray) outs = g_array_new(false, false, sizeof(struct move));
    struct ledger ledger = {history, ins, outs, .fault = fault};
    ledger.relevant = relevant;
    for (size_t index = 0; index < history->count; index++)
        if (!enter(&ledger, &history->events[index]))
            return VERDICT_ILLEGAL;
    return each_remove_has_an_add(&ledger) &&
                   stays_explain_the_rest(&ledger, pool->promises[CONTEND_POOL_REMOVE].guarantee)
               ? VERDICT_LEGAL
               : VERDICT_ILLEGAL;
}
