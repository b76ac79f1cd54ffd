/* On few cores, threads seldom change places in the middle of a call. So each thread has a timer
 * whose signal puts it to sleep for a moment, wherever it is. The signal comes again while a call
 * lasts, so a thread that spins gives up its processor to the one that it waits for. */
#include "simulator/search/real_threads.h"

#include "simulator/search/timeline.h"
#include "workloads/driver/clock.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/select.h>
#include <unistd.h>

#define CALLS_PER_NAP 32
#define LEAST_RUN_NANOSECONDS 2000
#define RUN_SPREAD_NANOSECONDS 10000
/* Each further nap in one call comes this much later, so that no machine is too slow to get on. */
#define FURTHER_RUN_NANOSECONDS 20000L
#define MOST_RUN_NANOSECONDS 100000000L
/* After this long the threads make no more calls. Only calls that crawl take so long. */
#define HISTORY_SECONDS 0.5
/* A failure shows this many of the calls that bear on it from before the blamed call. */
#define EARLIER_CALLS 4
#define MAX_SHOWN 24

struct team {
    const struct model *model;
    struct specimen specimen;
    void *instance;
    struct tally *tally;
    double deadline;
    _Atomic uint64_t clock;
    pthread_barrier_t start;
};

struct worker {
    struct team *team;
    pthread_t thread;
    struct event *events;
    unsigned count;
    uint64_t seed;
    bool attached;
    /* The signal brings these to its handler. */
    timer_t timer;
    volatile sig_atomic_t is_timed, naps_in_call;
};

static void nap_after(struct worker *worker, long nanoseconds) {
    if (worker->is_timed)
        timer_settime(worker->timer, 0, &(struct itimerspec){.it_value.tv_nsec = nanoseconds},
                      NULL);
}

static void nap(int number, siginfo_t *cause, void *registers) {
    (void)number, (void)registers;
    if (cause->si_code != SI_TIMER)
        return;
    struct worker *worker = cause->si_value.sival_ptr;
    int saved = errno;
    select(0, NULL, NULL, NULL, &(struct timeval){.tv_usec = 1});
    worker->naps_in_call++;
    nap_after(worker, MIN(worker->naps_in_call * FURTHER_RUN_NANOSECONDS, MOST_RUN_NANOSECONDS));
    errno = saved;
}

/* Sequentially consistent, so that a call which ended before another began has the earlier time. */
static uint64_t tick(struct team *team) {
    return atomic_fetch_add_explicit(&team->clock, 1, memory_order_seq_cst) + 1;
}

static void perform(struct team *team, void *handle, struct event *event) {
    event->begin = tick(team);
    team->model->perform(&team->specimen, handle, event);
    event->end = tick(team);
    atomic_fetch_add_explicit(&team->tally->calls, 1, memory_order_relaxed);
}

static void *work(void *context) {
    struct worker *worker = context;
    struct team *team = worker->team;
    struct random random = random_seeded(worker->seed);
    struct sigevent alarm = {
        .sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGURG, .sigev_value.sival_ptr = worker};
    alarm._sigev_un._tid = gettid();
    worker->is_timed = timer_create(CLOCK_MONOTONIC, &alarm, &worker->timer) == 0;

    pthread_barrier_wait(&team->start);
    void *handle = team->model->attach(&team->specimen, team->instance);
    worker->attached = handle != NULL;
    for (unsigned index = 0; handle && index < worker->count; index++) {
        if ((worker->naps_in_call > 0 || index % CALLS_PER_NAP == 0) &&
            clock_seconds() > team->deadline)
            break;
        worker->naps_in_call = 0;
        if (index % CALLS_PER_NAP == 0)
            nap_after(worker,
                      LEAST_RUN_NANOSECONDS + (long)random_below(&random, RUN_SPREAD_NANOSECONDS));
        perform(team, handle, &worker->events[index]);
    }
    if (handle)
        team->model->detach(&team->specimen, handle);
    bool was_timed = worker->is_timed;
    worker->is_timed = false;
    if (was_timed)
        timer_delete(worker->timer);
    return NULL;
}

static struct event *add_script(struct history *history, unsigned thread,
                                const struct script *script) {
    struct event *first = history->events + history->count;
    for (unsigned index = 0; index < script->count; index++)
        history_add(history, thread, index, script->calls[index]);
    return first;
}

static bool play_alone(struct team *team, struct history *history, const struct script *script) {
    void *handle = team->model->attach(&team->specimen, team->instance);
    if (!handle)
        return false;
    struct event *events = add_script(history, MAIN_THREAD, script);
    for (unsigned index = 0; index < script->count; index++)
        perform(team, handle, &events[index]);
    team->model->detach(&team->specimen, handle);
    return true;
}

static bool play_together(struct team *team, struct history *history,
                          const struct scenario *scenario) {
    struct worker workers[MAX_THREADS];
    unsigned count = scenario->thread_count;
    team->deadline = clock_seconds() + HISTORY_SECONDS;
    pthread_barrier_init(&team->start, NULL, count);
    for (unsigned thread = 0; thread < count; thread++) {
        const struct script *script = &scenario->scripts[thread];
        workers[thread] = (struct worker){team, .events = add_script(history, thread, script),
                                          .count = script->count, .seed = scenario->seed + thread};
        if (pthread_create(&workers[thread].thread, NULL, work, &workers[thread]) != 0)
            g_error("cannot start a thread");
    }
    bool attached = true;
    for (unsigned thread = 0; thread < count; thread++) {
        pthread_join(workers[thread].thread, NULL);
        attached &= workers[thread].attached;
    }
    pthread_barrier_destroy(&team->start);
    return attached;
}

/* Whether there were any. */
static bool drop_calls_not_made(struct history *history) {
    size_t kept = 0, count = history->count;
    for (size_t index = 0; index < count; index++)
        if (history->events[index].end)
            history->events[kept++] = history->events[index];
    history->count = kept;
    return kept < count;
}

static struct fault record(struct team *team, const struct scenario *scenario,
                           struct history *history) {
    struct script closing;
    const struct model *model = team->model;
    struct fault refused = {FAULT_WRONG_ANSWER, .reason = "create or attach failed"};
    team->instance = model->create(&team->specimen, scenario, (struct conditions){0});
    if (!team->instance || !play_alone(team, history, &scenario->scripts[MAIN_THREAD]) ||
        !play_together(team, history, scenario))
        return refused;
    if (model->can_inspect(team->specimen.plugin)) {
        struct event *event = history_add(history, MAIN_THREAD, MAX_CALLS, (struct call){0});
        event->begin = tick(team);
        const char *broken = model->inspect(&team->specimen, team->instance, event);
        event->end = tick(team);
        if (broken)
            return (struct fault){FAULT_INVARIANT, broken, .event = event};
    }
    model->closing_script(team->specimen.plugin, scenario, &closing);
    if (!play_alone(team, history, &closing))
        return refused;
    model->destroy(&team->specimen, team->instance);
    return (struct fault){.kind = FAULT_NONE};
}

/* Narrows the relevant events down to those nearest to the end of the blamed call. */
static void keep_nearest(const struct history *history, const struct event *blamed, bool *shown) {
    bool *relevant = g_memdup2(shown, history->count * sizeof *shown);
    memset(shown, 0, history->count * sizeof *shown);
    for (unsigned kept = 0, earlier = 0; kept < MAX_SHOWN && earlier < EARLIER_CALLS; kept++) {
        const struct event *latest = NULL;
        for (size_t index = 0; index < history->count; index++) {
            const struct event *event = &history->events[index];
            if (relevant[index] && !shown[index] && event->begin < blamed->end &&
                (!latest || event->end > latest->end))
                latest = event;
        }
        if (!latest)
            break;
        shown[latest - history->events] = true;
        earlier += latest->end < blamed->begin;
    }
    shown[blamed - history->events] = true;
    g_free(relevant);
}

struct fault real_threads_run(const struct model *model, const struct contend_plugin *plugin,
                              const struct scenario *scenario, struct tally *tally,
                              struct real_counts *counts, GString *text) {
    sigaction(SIGURG, &(struct sigaction){.sa_sigaction = nap, .sa_flags = SA_RESTART | SA_SIGINFO},
              NULL);
    struct history history = {0};
    history_prepare(&history, scenario, model->max_items(scenario));
    g_autofree void *notes = g_malloc0(model->note_bytes);
    struct team team = {model, {.plugin = plugin, .notes = notes}, .tally = tally};
    struct fault fault = record(&team, scenario, &history);
    /* A broken invariant blames the last event, which is inspect's. */
    counts->cut_short += drop_calls_not_made(&history);
    if (fault.event)
        fault.event = &history.events[history.count - 1];
    tally->executions++;
    tally->work += history.count;
    for (size_t index = 0; index < history.count; index++)
        counts->overlapped += history.events[index].end > history.events[index].begin + 1;

    bool *shown = g_new0(bool, history.count + 1);
    if (fault.kind == FAULT_NONE)
        tally->undecided += model->judge(plugin, &history, &fault, shown) == VERDICT_UNDECIDED;
    if (fault.event)
        keep_nearest(&history, fault.event, shown);
    if (fault.kind != FAULT_NONE)
        timeline_write(&(struct timeline){model, plugin, &history, fault, .shown = shown}, text);
    fault.event = NULL;
    g_free(shown);
    history_free(&history);
    return fault;
}
