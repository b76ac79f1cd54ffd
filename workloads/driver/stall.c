#include "workloads/driver/stall.h"

#include "workloads/driver/clock.h"
#include "workloads/driver/process_memory.h"
#include "workloads/plugin/bytes_adapter.h"
#include "workloads/random/random.h"

#include <errno.h>
#include <execinfo.h>
#include <link.h>
#include <math.h>
#include <unistd.h>

#define MOST_FRAMES 64
/* The pause is long enough for the thread to get on, and varies so as to match no rhythm. */
#define LEAST_PAUSE_NANOSECONDS 20000
/* At a low rate a thread is seldom in a call. These take about a second. */
#define MOST_TRIES 30000
#define NANOSECONDS_IN_A_SECOND 1000000000

static struct timespec as_timespec(uint64_t nanoseconds) {
    return (struct timespec){(time_t)(nanoseconds / NANOSECONDS_IN_A_SECOND),
                             (long)(nanoseconds % NANOSECONDS_IN_A_SECOND)};
}

static void signal_at(struct stall *stall, uint64_t moment) {
    timer_settime(stall->timer, TIMER_ABSTIME,
                  &(struct itimerspec){.it_value = as_timespec(moment)}, NULL);
}

static uint64_t sleep_until(uint64_t moment) {
    struct timespec end = as_timespec(moment);
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &end, NULL) == EINTR)
        continue;
    return clock_nanoseconds();
}

static bool is_in_a_call(const struct stall *stall) {
    void *frames[MOST_FRAMES];
    for (int frame = backtrace(frames, MOST_FRAMES); frame-- > 0;)
        if ((uintptr_t)frames[frame] >= stall->code_start &&
            (uintptr_t)frames[frame] < stall->code_end)
            return true;
    return false;
}

/* NAN once one of them has ended. */
static double calls_of_others(const struct stall *stall) {
    double calls = 0;
    for (uint64_t thread = 1; thread < stall->settings->threads; thread++) {
        struct shown_progress *other = &stall->threads[thread];
        calls += atomic_load_explicit(&other->has_ended, memory_order_relaxed)
                     ? NAN
                     : (double)atomic_load_explicit(&other->calls, memory_order_relaxed);
    }
    return calls;
}

/* The others may go on for a while before they need what this thread holds. So only the second half
 * says whether they stop. */
static void stand_still(struct stall *stall) {
    uint64_t start = clock_nanoseconds(),
             length = (uint64_t)(stall->settings->metering.stall * 1e9);
    stall->speed_before = calls_of_others(stall) / (double)(start - stall->origin) * 1e9;
    stall->bytes_before = process_rss_by_gauge(stall->gauge);
    uint64_t middle = sleep_until(start + length / 2);
    double calls = calls_of_others(stall);
    uint64_t end = sleep_until(start + length);
    stall->speed_during = (calls_of_others(stall) - calls) / (double)(end - middle) * 1e9;
    stall->bytes_after = process_rss_by_gauge(stall->gauge);
    stall->seconds = (double)(end - start) * 1e-9;
}

static void on_signal(int number, siginfo_t *cause, void *registers) {
    (void)number, (void)registers;
    struct stall *stall = cause->si_value.sival_ptr;
    if (cause->si_code != SI_TIMER || !stall->is_armed)
        return;
    int saved = errno;
    if (is_in_a_call(stall))
        stand_still(stall);
    else if (++stall->tries < MOST_TRIES)
        signal_at(stall, clock_nanoseconds() + LEAST_PAUSE_NANOSECONDS +
                             random_hash(stall->tries) % LEAST_PAUSE_NANOSECONDS);
    errno = saved;
}

/* `code_start` begins as an address in the module. */
static int find_module(struct dl_phdr_info *module, size_t bytes, void *context) {
    (void)bytes;
    struct stall *stall = context;
    uintptr_t start = UINTPTR_MAX, end = 0;
    for (const ElfW(Phdr) *segment = module->dlpi_phdr;
         segment < module->dlpi_phdr + module->dlpi_phnum; segment++) {
        if (segment->p_type != PT_LOAD)
            continue;
        start = start == UINTPTR_MAX ? module->dlpi_addr + segment->p_vaddr : start;
        end = module->dlpi_addr + segment->p_vaddr + segment->p_memsz;
    }
    if (stall->code_start < start || stall->code_start >= end)
        return 0;
    stall->code_start = start;
    stall->code_end = end;
    return 1;
}

void stall_prepare(struct stall *stall, const struct contend_plugin *plugin) {
    stall->code_start = (uintptr_t)plugin_as_exported(plugin);
    dl_iterate_phdr(find_module, stall);
    /* The first call loads a library, which a signal's handler must not. */
    backtrace(&(void *){NULL}, 1);
    sigaction(SIGURG,
              &(struct sigaction){.sa_sigaction = on_signal, .sa_flags = SA_RESTART | SA_SIGINFO},
              NULL);
}

void stall_arm(struct stall *stall, uint64_t origin) {
    struct sigevent alarm = {
        .sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGURG, .sigev_value.sival_ptr = stall};
    alarm._sigev_un._tid = gettid();
    stall->origin = origin;
    stall->is_armed = timer_create(CLOCK_MONOTONIC, &alarm, &stall->timer) == 0;
    if (stall->is_armed)
        signal_at(stall, origin + (uint64_t)(stall->settings->metering.stall_after * 1e9));
}

void stall_disarm(struct stall *stall) {
    bool was_armed = stall->is_armed;
    stall->is_armed = false;
    if (was_armed)
        timer_delete(stall->timer);
}
