#include "runner/run/heats.h"

#include "runner/run/footprint.h"
#include "workloads/driver/process_memory.h"
#include "workloads/driver/turns.h"

#include <sys/resource.h>

/* Each process needs a file of the runner's, and one cycle of turns should stay short. */
#define MOST_PROCESSES 64
#define MOST_THREADS_ALIVE 4096
#define BYTES_PER_PROCESS ((uint64_t)4 << 20)
/* Its stack and its allocator's pages, which may be huge ones. */
#define BYTES_PER_THREAD ((uint64_t)256 << 10)
#define BYTES_PER_THREAD_ON_HUGE_PAGES ((uint64_t)4 << 20)
/* The estimates are rough, and removed nodes wait to be freed. */
#define SHARE_OF_MEMORY_FOR_A_HEAT 0.6

/* What a heat holds, or may. */
struct load {
    uint64_t processes, threads, bytes;
};

static struct load load_with(struct load load, const struct entrant *entrant) {
    const struct settings *settings = &entrant->trial.contestant->point->settings;
    uint64_t each =
        settings->pages == HUGE_PAGES ? BYTES_PER_THREAD_ON_HUGE_PAGES : BYTES_PER_THREAD;
    return (struct load){load.processes + 1, load.threads + settings->threads,
                         load.bytes + entrant->bytes + BYTES_PER_PROCESS +
                             settings->threads * each};
}

static bool fits(struct load load, struct load most) {
    return load.processes <= most.processes && load.threads <= most.threads &&
           load.bytes <= most.bytes;
}

static struct load capacity(void) {
    uint64_t free_bytes = machine_free_bytes();
    struct rlimit tasks = {RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_NPROC, &tasks);
    return (struct load){MOST_PROCESSES, MIN(MOST_THREADS_ALIVE, tasks.rlim_cur / 2),
                         (uint64_t)((double)free_bytes * SHARE_OF_MEMORY_FOR_A_HEAT)};
}

/* A duration too short for two turns is measured whole, straight after its own set-up. */
static bool can_take_turns(const struct run *run, const struct entrant *entrant) {
    const struct point *point = entrant->trial.contestant->point;
    g_autofree struct trial_request *request = g_new(struct trial_request, 1);
    run_write_request(run, &entrant->trial, request);
    double duration = point->settings.duration;
    return point->takes_turns &&
           (duration == 0 || duration >= 2 * turn_size_for(request, entrant->bytes).seconds);
}

/* The smallest leaves most room for the others. NULL if the round is to be run whole. */
static struct entrant *choose_anchor(const struct heats *heats, const struct run *run) {
    struct entrant *anchor = NULL;
    for (unsigned i = 0; i < heats->entrants->len; i++) {
        struct entrant *each = &g_array_index(heats->entrants, struct entrant, i);
        if (each->is_too_large)
            continue;
        if (!can_take_turns(run, each))
            return NULL;
        if (!anchor || each->bytes < anchor->bytes)
            anchor = each;
    }
    return anchor;
}

/* Returns false if some trial does not even fit beside the anchor. */
static bool deal_in_turns(struct heats *heats, struct entrant *anchor) {
    struct load most = capacity(), alone = load_with((struct load){0}, anchor), load = alone;
    heats->count = 1;
    heats->peak_bytes = alone.bytes;
    for (unsigned i = 0; i < heats->entrants->len; i++) {
        struct entrant *each = &g_array_index(heats->entrants, struct entrant, i);
        if (each == anchor || each->is_too_large)
            continue;
        if (!fits(load_with(alone, each), most))
            return false;
        if (!fits(load_with(load, each), most)) {
            heats->count++;
            load = alone;
        }
        load = load_with(load, each);
        each->heat = heats->count - 1;
        heats->peak_bytes = MAX(heats->peak_bytes, load.bytes);
    }
    heats->anchor = heats->count > 1 ? anchor : NULL;
    return true;
}

static void deal_whole(struct heats *heats) {
    heats->count = heats->entrants->len;
    heats->peak_bytes = 0;
    for (unsigned i = 0; i < heats->entrants->len; i++) {
        struct entrant *each = &g_array_index(heats->entrants, struct entrant, i);
        each->heat = i;
        if (!each->is_too_large)
            heats->peak_bytes = MAX(heats->peak_bytes, load_with((struct load){0}, each).bytes);
    }
}

bool heats_arrange(struct heats *heats, struct run *run, const struct planned_trial *trials,
                   unsigned count) {
    *heats = (struct heats){g_array_new(false, false, sizeof(struct entrant)),
                            .available_bytes = machine_available_bytes()};
    for (unsigned i = 0; i < count; i++) {
        struct entrant entrant = {.trial = trials[i]};
        if (!footprint_estimate(run, trials[i].contestant, &entrant.bytes))
            return false;
        entrant.is_too_large = heats->available_bytes && entrant.bytes > heats->available_bytes;
        g_array_append_val(heats->entrants, entrant);
    }
    struct entrant *anchor = choose_anchor(heats, run);
    if (!anchor || !deal_in_turns(heats, anchor))
        deal_whole(heats);
    return true;
}

void heats_clear(struct heats *heats) {
    g_array_unref(heats->entrants);
}
