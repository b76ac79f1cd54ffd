#include "workloads/pool/validation.h"

#include "workloads/pool/patterns.h"
#include "workloads/pool/promised_order.h"

#include <inttypes.h>

static bool runs_tasks(const struct pool_run *run) {
    return pool_settings(run->settings)->pattern == PATTERN_TASK_TREE;
}

/* Worked out again here, so that the timed adds need not keep it. */
static struct digest digest_of_adds(const struct pool_run *run) {
    struct digest added = {0};
    for (unsigned thread = 0; thread < run->threads; thread++)
        for (uint64_t index = 0; index < run->workers[thread].added; index++)
            digest_note(&added, worker_element(&run->workers[thread], index));
    return added;
}

static void note_element(void *digest, uint64_t element) {
    digest_note(digest, element);
}

static bool inspect(const struct pool_run *run, struct digest *held, struct error *error) {
    const struct contend_pool *operations = run->own_operations;
    const char *broken = operations->inspect(run->pool, note_element, held);
    return !broken || failure(error, "an invariant is broken: %s", broken);
}

/* Through a new handle, until the pool says that it is empty or has given more than `most`. */
static bool drain(const struct pool_run *run, uint64_t most, struct digest *left,
                  struct order_watch *watch, struct error *error) {
    void *handle = contend_pool_attach(run->own_operations, run->pool);
    if (!handle)
        return failure(error, "there is no memory to attach to the pool");
    uint64_t element;
    while (left->count <= most && run->own_operations->remove(handle, &element) == CONTEND_YES) {
        digest_note(left, element);
        order_watch_note(watch, element);
    }
    contend_pool_detach(run->own_operations, handle);
    return true;
}

/* What remove still yields must be what inspect showed, and then nothing may be left. */
static bool take_leftovers(const struct pool_run *run, uint64_t most, struct digest *left,
                           struct order_watch *watch, struct error *error) {
    if (!run->own_operations->inspect)
        return drain(run, most, left, watch, error);
    struct digest before = {0}, after = {0};
    if (!inspect(run, &before, error) || !drain(run, most, left, watch, error))
        return false;
    if (left->count > most)
        return true;
    if (!inspect(run, &after, error))
        return false;
    if (after.count > 0)
        return failure(error, "at rest remove said empty, but inspect shows %" PRIu64 " elements",
                       after.count);
    return digests_equal(before, *left) ||
           failure(error,
                   "at rest inspect showed %" PRIu64 " elements, and remove gave %" PRIu64
                   " that are not the same",
                   before.count, left->count);
}

static bool compare(const struct pool_run *run, struct digest due, struct digest seen,
                    struct error *error) {
    const char *things = runs_tasks(run) ? "tasks of the tree" : "elements added";
    if (seen.count < due.count)
        return failure(error, "%" PRIu64 " of the %" PRIu64 " %s never came out",
                       due.count - seen.count, due.count, things);
    if (seen.count > due.count)
        return failure(error, "more came out than the %" PRIu64 " %s", due.count, things);
    return digests_equal(due, seen) ||
           failure(error, "what came out is not the %" PRIu64 " %s", due.count, things);
}

static bool elements_add_up(const struct pool_run *run, struct order_watch *watch,
                            struct error *error) {
    struct digest seen = {0}, left = {0};
    bool misled = false;
    for (unsigned thread = 0; thread < run->threads; thread++) {
        if (run->workers[thread].lacked_memory)
            return failure(error, "the pool ran out of memory");
        if (run->workers[thread].fault)
            return failure(error, "%s", run->workers[thread].fault);
        digest_merge(&seen, run->workers[thread].taken);
        misled |= run->workers[thread].misled;
    }
    struct digest due = runs_tasks(run) ? task_tree_walk(&run->tree) : digest_of_adds(run);
    if (run->pool && !take_leftovers(run, due.count, &left, watch, error))
        return false;
    if (!pattern_is_mix(run->settings))
        misled |= left.count > 0 && seen.count < due.count;
    digest_merge(&seen, left);
    if (misled && (runs_tasks(run) ? seen.count <= due.count : digests_equal(due, seen)))
        return failure(error, "at rest remove said empty, but the pool held elements");
    return compare(run, due, seen, error);
}

/* An element that was made up or repeated looks out of order too, so that is said last. */
bool pool_run_validate(const struct pool_run *run, struct error *error) {
    if (!run->pool)
        return elements_add_up(run, NULL, error);
    struct error disorder;
    struct order_watch at_rest = order_watch_begin(run);
    bool was_in_order = order_held_in_trial(run, &at_rest, &disorder);
    bool adds_up = elements_add_up(run, &at_rest, error);
    was_in_order &= order_watch_end(&at_rest, &disorder);
    if (adds_up && !was_in_order)
        *error = disorder;
    return adds_up && was_in_order && order_holds_at_rest(run, error);
}
