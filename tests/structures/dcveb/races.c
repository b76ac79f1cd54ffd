/* Growing against trimming against deleting. Each thread holds at most one key at a time, of any
 * height, so the root changes constantly and is often empty. Some allocations fail as well.
 *
 * Rounds are short, because a later operation would clear away the residue of an earlier race.
 */
#include "suite.h"

#include "tests/structures/preemption.h"
#include "workloads/random/random.h"

#include <pthread.h>

#define THREADS 4
#define ROUNDS 200
#define KEYS_PER_ROUND 200

struct racer {
    pthread_t thread;
    struct subject subject;
    uint64_t number;
    struct random random;
    const char *complaint;
};

/* The last digit is the thread's number, so threads share bottom nodes but never a key. */
static uint64_t draw_key(struct racer *racer) {
    const uint64_t prefixes[] = {0, 0, 64, 128, 4096, 4096 + 64, 262144, UINT64_C(1) << 63};
    return prefixes[random_below(&racer->random, LENGTH(prefixes))] + racer->number;
}

/* A key whose upper bits were cleared in a race is still found by get, but not from afar. */
static const char *hold_key(struct racer *racer, uint64_t key) {
    const struct contend_map *operations = racer->subject.operations;
    void *handle = racer->subject.handle;
    struct contend_entry found;

    failing_allocation = (unsigned)random_below(&racer->random, 32);
    enum contend_result inserted = operations->insert(handle, key, ~key);
    if (inserted == CONTEND_NO_MEMORY)
        return operations->get(handle, key, &found.value) ? "a failed insert left its key" : NULL;
    if (inserted != CONTEND_YES)
        return "insert refused an absent key";
    if (!operations->get(handle, key, &found.value) || found.value != ~key)
        return "get missed a present key";
    if (!operations->minimum(handle, &found) || found.key > key || found.value != ~found.key)
        return "minimum skipped a present key, or has a wrong value";
    if (!operations->maximum(handle, &found) || found.key < key || found.value != ~found.key)
        return "maximum skipped a present key, or has a wrong value";
    if (!operations->remove(handle, key))
        return "remove missed a present key";
    return operations->get(handle, key, &found.value) ? "get found a removed key" : NULL;
}

static void *race(void *argument) {
    struct racer *racer = argument;
    preemption_accept();
    for (unsigned step = 0; step < KEYS_PER_ROUND && !racer->complaint; step++)
        racer->complaint = hold_key(racer, draw_key(racer));
    return NULL;
}

void ends_minimal_after_racing_growth_and_trimming(void **state) {
    struct design *design = *state;
    struct racer racers[THREADS];
    for (unsigned number = 0; number < THREADS; number++) {
        struct subject subject = design->subject;
        subject.handle = contend_map_attach(subject.operations, subject.map);
        require(subject.handle);
        racers[number] =
            (struct racer){.subject = subject, .number = number, .random = random_seeded(number)};
    }
    for (unsigned round = 0; round < ROUNDS; round++) {
        preemption_start();
        for (struct racer *racer = racers; racer < racers + THREADS; racer++)
            require(pthread_create(&racer->thread, NULL, race, racer) == 0);
        for (struct racer *racer = racers; racer < racers + THREADS; racer++)
            pthread_join(racer->thread, NULL);
        preemption_stop();
        for (struct racer *racer = racers; racer < racers + THREADS; racer++)
            if (racer->complaint)
                fail_msg("%s", racer->complaint);
        expect_shape(design, 0, 1, 1);
    }
    for (struct racer *racer = racers; racer < racers + THREADS; racer++)
        contend_map_detach(racer->subject.operations, racer->subject.handle);
}
