#include "workloads/driver/team.h"

#include "workloads/driver/clock.h"

#include <errno.h>
#include <hwloc.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>

#define SPINS_BETWEEN_YIELDS 256

struct team {
    const struct trial_request *request;
    hwloc_topology_t topology;
    pthread_barrier_t meeting;
    atomic_uint arrived;
    _Atomic double released_at;

    pthread_mutex_t lock; /* guards the rest */
    hwloc_bitmap_t cpus_seen;
    struct error *error;
    bool failed;
};

void team_meet(struct team *team) {
    pthread_barrier_wait(&team->meeting);
}

static void note_cpu(struct team *team) {
    int cpu = sched_getcpu();
    pthread_mutex_lock(&team->lock);
    hwloc_bitmap_set(team->cpus_seen, cpu < 0 ? 0 : (unsigned)cpu);
    pthread_mutex_unlock(&team->lock);
}

double team_start(struct team *team) {
    /* Early threads sleep here through the others' set-up, and so spin only briefly below. */
    team_meet(team);
    note_cpu(team);
    double previous = atomic_load(&team->released_at);
    if (atomic_fetch_add(&team->arrived, 1) + 1 == team->request->settings.threads) {
        atomic_store(&team->arrived, 0);
        atomic_store(&team->released_at, fmax(clock_seconds(), nextafter(previous, INFINITY)));
    }
    for (unsigned spins = 1; atomic_load(&team->released_at) == previous; spins++)
        if (spins % SPINS_BETWEEN_YIELDS == 0)
            sched_yield();
    return atomic_load(&team->released_at);
}

static bool pin(const struct team *team, unsigned thread, struct error *error) {
    unsigned cpu = team->request->cpu_of_thread[thread];
    hwloc_bitmap_t set = hwloc_bitmap_alloc();
    hwloc_bitmap_only(set, cpu);
    int cause = hwloc_set_cpubind(team->topology, set, HWLOC_CPUBIND_THREAD) == 0 ? 0 : errno;
    hwloc_bitmap_free(set);
    if (cause)
        return failure(error, "cannot pin thread %u to CPU %u: %s; --pin none does without", thread,
                       cpu, strerror(cause));
    return sched_getcpu() == (int)cpu ||
           failure(error, "thread %u is not on CPU %u, to which it was pinned", thread, cpu);
}

static void join(struct team *team, team_work *work, void *context) {
    unsigned thread = (unsigned)omp_get_thread_num();
    struct error error;
    if (team->request->pinned && !pin(team, thread, &error)) {
        pthread_mutex_lock(&team->lock);
        *team->error = error;
        team->failed = true;
        pthread_mutex_unlock(&team->lock);
    }
    team_meet(team);
    if (team->failed)
        return;
    work(team, thread, context);
    note_cpu(team);
    /* OpenMP's own closing barrier would spin beside threads that are still being timed. */
    team_meet(team);
}

bool team_run(const struct trial_request *request, team_work *work, void *context,
              struct trial_report *report) {
    int threads = (int)request->settings.threads;
    struct team team = {
        .request = request, .lock = PTHREAD_MUTEX_INITIALIZER, .error = &report->note};
    if (hwloc_topology_init(&team.topology) != 0 || hwloc_topology_load(team.topology) != 0)
        return failure(&report->note, "hwloc cannot read the topology: %s", strerror(errno));
    team.cpus_seen = hwloc_bitmap_alloc();
    pthread_barrier_init(&team.meeting, NULL, (unsigned)threads);

    omp_set_dynamic(false);
#pragma omp parallel num_threads(threads)
    {
        if (omp_get_num_threads() == threads) {
            join(&team, work, context);
        } else if (omp_get_thread_num() == 0) {
            team.failed = true;
            error_set(team.error, "OpenMP gave %d of the %d threads asked for",
                      omp_get_num_threads(), threads);
        }
    }

    int cpus = hwloc_bitmap_weight(team.cpus_seen);
    report->cpus = (unsigned)(cpus < threads ? cpus : threads);
    pthread_barrier_destroy(&team.meeting);
    hwloc_bitmap_free(team.cpus_seen);
    hwloc_topology_destroy(team.topology);
    return !team.failed;
}
