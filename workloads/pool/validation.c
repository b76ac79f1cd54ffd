#include "workloads/pool/validation.h"

#include "workloads/pool/patterns.h"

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
    const struct contend_pool *operations = run->operations;
    const char *broken = operations->inspect(run->pool, note_element, held);
    return !broken || failure(error, "an invariant is broken: %s", broken);
}

/* Through a new handle, until the pool says that it is empty or has given more than `most`. */
static bool drain(const struct pool_run *run, uint64_t most, struct digest *left,
                  struct error *error) {
    void *handle = contend_pool_attach(run->operations, run->pool);
    if (!handle)
        return failure(error, "there is no memory to attach to the pool");
    uint64_t element;
    while (left->count <= most && run->operations->remove(handle, &element) == CONTEND_YES)
        digest_note(left, element);
    contend_pool_detach(run->operations, handle);
    return true;
}

/* What remove still yields must be what inspect showed, and then nothing may be left. */
static bool take_leftovers(const struct pool_run *run, uint64_t most, struct digest *left,
                           struct error *error) {
    if (!run->operations->inspect)
        return drain(run, most, left, error);
    struct digest before = {0}, after = {0};
    if (!inspect(run, &before, error) || !drain(run, most, left, error))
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

bool pool_run_validate(const struct pool_run *run, struct error *error) {
    struct digest seen = {0}, left = {0};
    bool misled = false;
    for (unsigned thread = 0; thread < run->threads; thread++) {
        if (run->workers[thread].lacked_memory)
            return failure(error, "the pool ran out of memory");
        digest_merge(&seen, run->workers[thread].taken);
        misled |= run->workers[thread].misled;
    }
    struct digest due = runs_tasks(run) ? task_tree_walk(&run->tree) : digest_of_adds(run);
    if (run->pool && !take_leftovers(run, due.count, &left, error))
        return false;
    if (!pattern_is_mix(run->settings))
        misled |= left.count > 0 && seen.count < due.count;
    digest_merge(&seen, left);
    if (misled && (runs_tasks(run) ? seen.count <= due.count : digests_equal(due, seen)))
        return failure(error, "at rest remove said empty, but the pool held elements");
    return compare(run, due, seen, error);
}
