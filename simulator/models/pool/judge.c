/* A pool may return any element, so its histories need no search for an order. order.c judges one
 * that promises more.
 *
 * An element is surely in the pool from the end of its add to the beginning of its remove: that is
 * its stay. Copies of one element cannot be told apart, so the n-th add to end is paired with the
 * n-th remove to begin, which holds the pool to no more than their counts prove. "Empty" is wrong
 * if stays cover the whole call: one stay for a per-key remove, a chain for a linearizable one.
 *
 * Under happens-before there is no one line of time for stays, so "empty" is judged by counting. */
#include "simulator/models/pool/order.h"

#include <stdlib.h>

#define NEVER UINT64_MAX
/* If the threads move more elements under happens-before, "empty" is held only to the per-key
 * guarantee, since their orders are too many. */
#define MOST_CHANGES_SEARCHED 100
#define THROUGHOUT "it said empty, though an element was in the pool throughout"

/* One element going in or coming out. */
struct move {
    uint64_t element;
    uint64_t time; /* what the moves of an element are sorted by */
    const struct event *event;
    size_t place; /* among the elements of that call */
};

struct ledger {
    const struct history *history;
    GArray *adds, *removes; /* of struct move */
    uint64_t last_moment;
    struct fault *fault;
    bool *relevant;
    bool is_undecided; /* a search was too large */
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

static void note(GArray *moves, uint64_t element, const struct event *event, size_t place) {
    struct move move = {element, .event = event, .place = place};
    g_array_append_val(moves, move);
}

static bool enter(struct ledger *ledger, const struct event *event) {
    unsigned operation = event->call.operation;
    ledger->last_moment = MAX(ledger->last_moment, event->end);
    for (uint64_t added = 0; operation == CONTEND_POOL_ADD && added < event->outputs[POOL_ELEMENT];
         added++)
        note(ledger->adds, event->call.arguments[0] + added, event, added);
    if (event->result == CONTEND_NO_MEMORY && !removes(event))
        return event->denied_memory ||
               convict(ledger, event, "it ran out of memory, though no allocation failed");
    if (event->result != CONTEND_YES && event->result != POOL_NOT_MADE &&
        !(event->result == CONTEND_NO && removes(event)))
        return convict(ledger, event, "the interface allows no such answer");
    if (operation == CONTEND_POOL_REMOVE && event->result == CONTEND_YES)
        note(ledger->removes, event->outputs[POOL_ELEMENT], event, 0);
    for (size_t item = 0; operation == POOL_DRAIN && item < event->item_count; item++)
        note(ledger->removes, event->items[item], event, item);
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
        note(listed, event->items[item], event, item);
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
        if (history_overlap(history, event, other))
            return true;
    return event->outputs[POOL_MEMBERS_CHANGE];
}

/* For each moment, the stay that lasts longest of those that have begun. */
static struct stay *find_longest(const struct ledger *ledger, const struct stay *stays) {
    struct stay *longest = g_new0(struct stay, ledger->last_moment + 1);
    for (size_t index = 0; index < ledger->adds->len; index++)
        if (stays[index].until > longest[stays[index].from].until)
            longest[stays[index].from] = stays[index];
    for (uint64_t moment = 1; moment <= ledger->last_moment; moment++)
        if (longest[moment - 1].until > longest[moment].until)
            longest[moment] = longest[moment - 1];
    return longest;
}

/* No element may have more copies that went in before the call than may have come out. The moves
 * are sorted by element. */
static bool misses_no_element(struct ledger *ledger, const struct event *event) {
    for (size_t next_in = 0, next_out = 0; next_in < ledger->adds->len;) {
        uint64_t element = move_at(ledger->adds, next_in)->element;
        int copies = 0;
        for (const struct move *in; (in = take(ledger->adds, &next_in, element));)
            copies += history_precedes(ledger->history, in->event, event);
        for (const struct move *out; (out = take(ledger->removes, &next_out, element));)
            copies -= !history_precedes(ledger->history, event, out->event);
        if (copies > 0)
            return convict_over(ledger, element, event, THROUGHOUT);
    }
    return true;
}

/* A change in the number of elements; a change of 0 claims that there are none. */
struct change {
    struct action action;
    const struct event *event;
    int by;
};

static bool apply_change(const void *history, const struct action *action, void *state) {
    (void)history;
    int *size = state, by = ((const struct change *)action)->by;
    return by ? (*size += by) >= 0 : *size == 0;
}

static bool change_precedes(const void *history, const struct action *earlier,
                            const struct action *later) {
    return history_precedes(history, ((const struct change *)earlier)->event,
                            ((const struct change *)later)->event);
}

static int change_of_size(const struct event *event) {
    if (event->call.operation == CONTEND_POOL_ADD)
        return (int)event->outputs[POOL_ELEMENT];
    if (event->call.operation == POOL_DRAIN)
        return -(int)event->item_count;
    return event->call.operation == CONTEND_POOL_REMOVE && event->result == CONTEND_YES ? -1 : 0;
}

static bool sizes_have_an_order(struct ledger *ledger) {
    const struct history *history = ledger->history;
    size_t by_threads = 0, count = 0,
           most = history->count + ledger->adds->len + ledger->removes->len;
    struct change *changes = g_new(struct change, most);
    const struct action **actions = g_new(const struct action *, most);
    for (const struct event *event = history->events; event < history->events + history->count;
         event++) {
        struct action update = {event->begin, event->end, true};
        int moved = change_of_size(event), sign = moved > 0 ? 1 : -1;
        /* Nothing overlaps the main thread, so its elements can move all at once. */
        int each = event->thread == MAIN_THREAD ? moved : sign;
        by_threads += event->thread == MAIN_THREAD ? 0 : (size_t)abs(moved);
        for (; moved != 0; moved -= each)
            changes[count++] = (struct change){update, event, each};
        if (event->result == CONTEND_NO)
            changes[count++] = (struct change){{event->begin, event->end, false}, event, 0};
    }
    for (size_t index = 0; index < count; index++)
        actions[index] = &changes[index].action;
    const struct action *stuck;
    enum verdict verdict = by_threads > MOST_CHANGES_SEARCHED
                               ? VERDICT_UNDECIDED
                               : linearize(&(struct sequential_model){sizeof(int), apply_change,
                                                                      history, change_precedes},
                                           actions, count, history->effort, &stuck);
    ledger->is_undecided |= verdict == VERDICT_UNDECIDED;
    bool ordered =
        verdict != VERDICT_ILLEGAL || convict(ledger, ((const struct change *)stuck)->event,
                                              "no order of the calls explains the answer");
    g_free(changes);
    g_free(actions);
    return ordered;
}

static bool may_say_empty(struct ledger *ledger, const struct stay *longest,
                          enum contend_guarantee guarantee, const struct event *event) {
    /* Attaching and detaching are not always calls of the history, so any may overlap. */
    if (ledger->history->by_happens_before && event->thread != MAIN_THREAD)
        return guarantee == CONTEND_AT_REST || misses_no_element(ledger, event);
    if (guarantee == CONTEND_AT_REST && is_overlapped(ledger->history, event))
        return true;
    const struct stay *first = &longest[event->begin];
    if (first->until > event->end)
        return convict_over(ledger, first->element, event, THROUGHOUT);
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
    return explained && (!ledger->history->by_happens_before || guarantee != CONTEND_LINEARIZABLE ||
                         sizes_have_an_order(ledger));
}

static bool has_copies(const GArray *sorted, size_t index) {
    uint64_t element = move_at(sorted, index)->element;
    return (index > 0 && move_at(sorted, index - 1)->element == element) ||
           (index + 1 < sorted->len && move_at(sorted, index + 1)->element == element);
}

/* The moves are sorted by element. The closing drain has taken whatever the threads left. */
static bool keeps_order(struct ledger *ledger, enum contend_pool_order order) {
    if (order == CONTEND_ANY_ORDER)
        return true;
    g_autofree struct passage *passages = g_new(struct passage, ledger->adds->len + 1);
    size_t count = 0;
    for (size_t index = 0, next = 0; index < ledger->adds->len; index++) {
        const struct move *in = move_at(ledger->adds, index);
        const struct move *out = take(ledger->removes, &next, in->element);
        if (out && !has_copies(ledger->adds, index))
            passages[count++] =
                (struct passage){in->element, in->event, out->event, in->place, out->place};
    }
    struct passage blamed[2];
    const char *reason = pool_find_disorder(order, ledger->history, passages, count, blamed);
    if (!reason)
        return true;
    convict_over(ledger, blamed[1].element, blamed[1].out, reason);
    return convict_over(ledger, blamed[0].element, blamed[0].out, reason);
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
    if (!each_remove_has_an_add(&ledger) ||
        !stays_explain_the_rest(&ledger, pool->promises[CONTEND_POOL_REMOVE].guarantee) ||
        !keeps_order(&ledger, pool->order))
        return VERDICT_ILLEGAL;
    return ledger.is_undecided ? VERDICT_UNDECIDED : VERDICT_LEGAL;
}
