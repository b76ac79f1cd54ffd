#include "workloads/driver/turns.h"

#include "structures/support/cache_line.h"
#include "workloads/driver/cache_refill.h"
#include "workloads/driver/process_memory.h"
#include "workloads/driver/runner_link.h"

#include <glib.h>
#include <math.h>

/* The shorter the turns, the more of the drift they share, and the more what is left of cold caches
 * counts. examples/turns-bias.ini compares turns of these lengths with whole trials. */
#define SHORTEST_TURN 5e-3
#define SECONDS_PER_MISS 100e-9
/* In times that it takes to fetch the cached part of the data again, one miss after another. */
#define REFILLS_IN_WARM_UP 1.5
#define REFILLS_IN_TURN 1
/* Where other machines' work shares the cache, the refill brings in more than a whole trial could
 * keep there. The excess is mostly gone after this long. */
#define LONGEST_WARM_UP 15e-3
/* Threads that share a processor must each get two of the scheduler's slices in a turn, or they
 * would never preempt each other as they do in a whole trial. */
#define TURN_PER_SHARING_THREAD 8e-3
#define BATCH_SECONDS 40e-6

/* A process has one trial. Thread 0 writes all but `stints` while the others wait. */
static struct {
    struct stint *stints[MOST_THREADS];
    unsigned stretches; /* of timed work that are over, such as an order list's steps */
    double progress;
    bool all_have_ended;
    double turn_seconds, warm_up_seconds;
} board;

struct turn_size turn_size_for(const struct trial_request *request, uint64_t bytes) {
    double threads = (double)request->settings.threads, processors = request->processors;
    double misses = (double)MIN(bytes, request->cache_bytes) / CACHE_LINE;
    double refill = misses * SECONDS_PER_MISS / cache_crew_smallest(request);
    double seconds = fmax(SHORTEST_TURN, REFILLS_IN_TURN * refill);
    if (threads > processors)
        seconds = fmax(seconds, ceil(threads / processors) * TURN_PER_SHARING_THREAD);
    return (struct turn_size){seconds, fmin(REFILLS_IN_WARM_UP * refill, LONGEST_WARM_UP)};
}

/* The share of all calls that is done. The slowest thread's would not do: under an unfair lock it
 * stands still while the others do their whole part. */
static double team_progress(uint64_t threads) {
    double of_own_work = 0, of_common_work = 0;
    bool is_shared = false;
    board.all_have_ended = true;
    for (uint64_t thread = 0; thread < threads; thread++) {
        const struct stint *stint = board.stints[thread];
        board.all_have_ended &= stint->has_ended;
        is_shared |= stint->shares_work;
        of_common_work += stint->progress;
        of_own_work += stint->has_ended ? 1 : stint->progress;
    }
    return is_shared ? fmin(of_common_work, 1) : of_own_work / (double)threads;
}

/* Trials go in the order of the middles of their next turns, so that a fast one with few turns and
 * a slow one with many span the same time. What follows a stretch waits until all have ended it. */
static void await_turn(const struct stint *stint) {
    const struct trial_request *request = team_request(stint->team);
    struct trial_report *report = team_report(stint->team);
    double progress = team_progress(request->settings.threads);
    double middle = fmin(1, progress + fmax(0, progress - board.progress) / 2);
    board.progress = progress;
    if (board.all_have_ended) {
        runner_link_await_turn(2 * board.stretches++ + 1.5);
        return;
    }
    uint64_t resident = process_rss_bytes(), written = cache_refill_survey(request);
    struct turn_size size =
        turn_size_for(request, MIN(written, resident - MIN(resident, report->bytes_at_start)));
    struct turn_grant grant = runner_link_await_turn(2 * board.stretches + middle);
    board.warm_up_seconds = grant.others_have_run ? size.warm_up : 0;
    double left = stint->duration * (1 - progress);
    /* Equal turns leave no sliver at the end. A trial may go on past its duration, to drain. */
    board.turn_seconds = left > 0 ? left / fmax(1, floor(left / size.seconds)) : size.seconds;
    report->turns++;
}

/* The calls come second, to put what is used most into the nearer caches. They may free memory, and
 * so wait for the refill's end. */
static void warm_caches(const struct stint *stint) {
    const struct trial_request *request = team_request(stint->team);
    struct cache_crew crew = cache_crew_of(request, stint->thread);
    if (crew.size > 0)
        cache_refill_fetch(crew, request->cache_bytes);
    if (!stint->warm_up)
        return;
    team_meet(stint->team);
    double until = team_seconds(stint->team) + board.warm_up_seconds;
    while (crew.size > 0 && team_seconds(stint->team) < until)
        stint->warm_up(stint->context);
}

/* Returns the moment from which the next turn counts, or 0 if none follows. */
static double change_turns(struct stint *stint) {
    team_meet(stint->team);
    if (stint->thread == 0)
        await_turn(stint);
    team_meet(stint->team);
    if (board.all_have_ended)
        return 0;
    if (board.warm_up_seconds > 0)
        warm_caches(stint);
    double seconds = board.turn_seconds, released_at = team_start(stint->team);
    stint->turn_ends_at = released_at + seconds;
    return released_at;
}

/* Of a whole trial, at either end of its timed work. */
static void meet_for_probe(const struct stint *stint) {
    team_meet(stint->team);
    if (!team_request(stint->team)->is_watched)
        return;
    if (stint->thread == 0)
        runner_link_await_turn(0);
    team_meet(stint->team);
}

void stint_begin(struct stint *stint) {
    const struct trial_request *request = team_request(stint->team);
    board.stints[stint->thread] = stint;
    stint->turn_ends_at = INFINITY;
    if (!request->in_turns && request->is_watched)
        meet_for_probe(stint);
    stint->released_at = request->in_turns ? change_turns(stint) : team_start(stint->team);
    stint->start = team_seconds(stint->team);
}

struct span stint_end(struct stint *stint) {
    struct span span = {stint->start, team_seconds(stint->team) - stint->paused};
    stint->has_ended = true;
    if (!team_request(stint->team)->in_turns)
        meet_for_probe(stint);
    else
        while (change_turns(stint) > 0)
            ;
    return span;
}

/* Returns team_seconds as it is afterwards. */
static double pause_if_due(struct stint *stint, double now, double progress) {
    if (now < stint->turn_ends_at)
        return now;
    double duration = stint->duration;
    stint->progress =
        duration > 0 ? fmin(1, (now - stint->paused - stint->released_at) / duration) : progress;
    stint->paused += change_turns(stint) - now;
    return team_seconds(stint->team);
}

uint64_t stint_next_batch(struct stint *stint, uint64_t done, uint64_t calls) {
    double duration = stint->duration;
    if (duration == 0 && (done == calls || stint->turn_ends_at == INFINITY))
        return calls - done;
    if (stint->batch == 0) {
        stint->batch_began = team_seconds(stint->team);
        return stint->batch = 1;
    }
    double now = team_seconds(stint->team), took = now - stint->batch_began;
    if (duration > 0 && now - stint->paused >= stint->released_at + duration)
        return 0;
    if (took < BATCH_SECONDS * M_SQRT1_2 && stint->batch < UINT32_MAX)
        stint->batch *= 2;
    else if (took > BATCH_SECONDS * 2 && stint->batch > 1)
        stint->batch /= 2;
    stint->batch_began = pause_if_due(stint, now, (double)done / (double)MAX(calls, 1));
    return duration > 0 ? stint->batch : MIN(stint->batch, calls - done);
}

double stint_offer_pause(struct stint *stint, double share) {
    bool has_duration = stint->duration > 0;
    if (!has_duration && stint->turn_ends_at == INFINITY)
        return 0;
    stint->shares_work = !has_duration;
    stint->progress = share;
    double now = pause_if_due(stint, team_seconds(stint->team), share);
    return now - stint->paused - stint->released_at;
}
