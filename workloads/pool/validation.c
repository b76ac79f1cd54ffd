#include "workloads/pool/validation.h"

#include "workloads/pool/patterns.h"

#include <inttypes.h>

static bool runs_tasks(const struct crew *crew) {
    return crew->settings->pool.pattern == PATTERN_TASK_TREE;
}

/* Worked out again here, so that the timed adds need not keep it. */
static struct digest digest_of_adds(const struct crew *crew) {
    struct digest added = {0};
    for (unsigned thread = 0; thread < crew->threads; thread++)
        for (uint64_t index = 0; index < crew->workers[thread].added; index++)
            digest_note(&added, worker_element(&crew->workers[thread], index));
    return added;
}

static void note_element(void *digest, uint64_t element) {
    digest_note(digest, element);
}

static bool inspect(const struct crew *crew, struct digest *held, struct error *error) {
    const struct contend_pool *operations = crew->operations;
    const char *broken = operations->inspect(crew->pool, note_element, held);
    return !broken || failure(error, "an invariant is broken: %s", broken);
}

/* Through a new handle, until the pool says that it is empty or has given more than `most`. */
static bool drain(const struct crew *crew, uint64_t most, struct digest *left,
                  struct error *error) {
    void *handle = contend_pool_attach(crew->operations, crew->pool);
    if (!handle)
        return failure(error, "there is no memory to attach to the pool");
    uint64_t element;
    while (left->count <= most && crew->operations->remove(handle, &element) == CONTEND_YES)
        digest_note(left, element);
    contend_pool_detach(crew->operations, handle);
    return true;
}

/* What remove still yields must be what inspect showed, and then nothing may be left. */
static bool take_leftovers(const struct crew *crew, uint64_t most, struct digest *left,
                           struct error *error) {
    if (!crew->operations->inspect)
        return drain(crew, most, left, error);
    struct digest before = {0}, after = {0};
    if (!inspect(crew, &before, error) || !drain(crew, most, left, error))
        return false;
    if (left->count > most)
        return true;
    if (!inspect(crew, &after, error))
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

static bool compare(const struct crew *crew, struct digest due, struct digest seen,
                    struct error *error) {
    const char *things = runs_tasks(crew) ? "tasks of the tree" : "elements added";
    if (seen.count < due.count)
        return failure(error, "%" PRIu64 " of the %" PRIu64 " %s never came out",
                       due.count - seen.count, due.count, things);
    if (seen.count > due.count)
        return failure(error, "more came out than the %" PRIu64 " %s", due.count, things);
    return digests_equal(due, seen) ||
           failure(error, "what came out is not the %" PRIu64 " %s", due.count, things);
}

bool crew_validate(const struct crew *crew, struct error *error) {
    struct digest seen = {0}, left = {0};
    bool misled = false;
    for (unsigned thread = 0; thread < crew->threads; thread++) {
        if (crew->workers[thread].lacked_memory)
            return failure(error, "the pool ran out of memory");
        digest_merge(&seen, crew->workers[thread].taken);
        misled |= crew->workers[thread].misled;
    }
    struct digest due = runs_tasks(crew) ? task_tree_walk(&crew->tree) : digest_of_adds(crew);
    if (crew->pool && !take_leftovers(crew, due.count, &left, error))
        return false;
    if (!pattern_is_mix(crew->settings))
        misled |= left.count > 0 && seen.count < due.count;
    digest_merge(&seen, left);
    if (misled && (runs_tasks(crew) ? seen.count <= due.count : digests_equal(due, seen)))
        return failure(error, "at rest remove said empty, but the pool held elements");
    return compare(crew, due, seen, error);
}
