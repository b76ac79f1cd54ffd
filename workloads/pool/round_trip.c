#include "workloads/pool/round_trip.h"

#include "workloads/pool/idle.h"
#include "workloads/pool/patterns.h"
#include "workloads/pool/watched_calls.h"

#define TRIPS_IN_A_BATCH 128
/* A thread polls so often before it looks at its partner, and begins to yield the processor. */
#define EAGER_POLLS 2048

static bool give_up(struct worker *worker, const char *fault) {
    worker->fault = fault;
    idle_abandon_run(worker->run);
    return false;
}

static bool send(struct worker *worker, void *handle) {
    if (worker->run->own_operations->add(handle, worker_element(worker, worker->added)) !=
        CONTEND_YES) {
        worker->lacked_memory = true;
        return give_up(worker, NULL);
    }
    atomic_store_explicit(&worker->shown_sent, ++worker->added, memory_order_release);
    return true;
}

/* A remove that begins after the partner's add has ended overlaps nothing, so it must find the
 * element. That keeps a pool that loses one from hanging the trial. */
static bool receive(struct worker *worker, void *handle) {
    struct pool_run *run = worker->run;
    const struct worker *partner = &run->workers[!worker->thread];
    uint64_t eager_polls = team_request(worker->stint.team)->processors == 1 ? 0 : EAGER_POLLS;
    struct backoff patient = {0};
    uint64_t element;
    for (uint64_t polls = 0;; polls++) {
        bool is_late = polls >= eager_polls;
        if (is_late && atomic_load_explicit(&run->over, memory_order_acquire))
            return false;
        bool is_sent = is_late && atomic_load_explicit(&partner->shown_sent, memory_order_acquire) >
                                      worker->taken.count;
        if (run->own_operations->remove(handle, &element) == CONTEND_YES)
            break;
        worker->empty_removes++;
        if (is_sent)
            return give_up(worker, "remove said empty, though an element had been added and no "
                                   "other call was under way");
        if (is_late)
            worker_wait(worker, &patient);
        else
            team_back_off(worker->stint.team, &(struct backoff){0});
    }
    if (element != worker_element(partner, worker->taken.count))
        return give_up(worker, "what came out is not the element that was added");
    worker_note_taken(worker, element);
    return true;
}

static uint64_t make_trips(void *context, size_t count) {
    struct worker *worker = context;
    size_t made = 0;
    while (made < count && send(worker, worker->own_handle) && receive(worker, worker->back_handle))
        made++;
    return made;
}

/* The meter takes a trip for one call, and sees nothing of the partner. `counted` is what it has.
 */
static void count_other_calls(struct worker *worker, struct interval_calls *counted) {
    uint64_t succeeded = worker->added + worker->taken.count;
    uint64_t calls = succeeded + worker->empty_removes;
    if (calls > counted->calls)
        meter_count_calls(&worker->meter, calls - counted->calls, succeeded - counted->succeeded);
    *counted = (struct interval_calls){calls, succeeded, 0};
}

void round_trip_run(struct worker *worker) {
    struct pool_run *run = worker->run;
    struct interval_calls counted = {0};
    if (worker->thread > 0) {
        while (receive(worker, worker->own_handle) && send(worker, worker->back_handle))
            count_other_calls(worker, &counted);
        count_other_calls(worker, &counted);
        return;
    }
    for (uint64_t trips; (trips = pattern_next_batch(worker, TRIPS_IN_A_BATCH)) > 0;) {
        for (; trips > 0; trips--) {
            if (atomic_load_explicit(&run->over, memory_order_relaxed))
                return;
            watched_make(worker, make_trips, worker);
            counted.calls++;
            counted.succeeded++;
            count_other_calls(worker, &counted);
        }
    }
    idle_abandon_run(run);
}
