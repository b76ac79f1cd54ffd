#include "workloads/driver/workload.h"

#include "workloads/allocator/allocator.h"
#include "workloads/allocator/shortage.h"
#include "workloads/driver/host.h"
#include "workloads/driver/process_memory.h"
#include "workloads/driver/run_length.h"
#include "workloads/driver/runner_link.h"
#include "workloads/plugin/crash_site.h"
#include "workloads/plugin/fixed_code.h"
#include "workloads/plugin/loader.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

/* Room for what loading the C++ library writes. Its first malloc may touch a new huge page. */
#define MOST_BYTES_OF_A_RUNTIME ((uint64_t)1 << 20)
#define HUGE_PAGE_BYTES ((uint64_t)2 << 20)

/* A process has one trial. */
static uint64_t written_at_load;

uint64_t workload_bytes_taken_at_load(void) {
    uint64_t usual = MOST_BYTES_OF_A_RUNTIME;
    if (written_at_load > usual && process_huge_page_bytes() > 0)
        usual += HUGE_PAGE_BYTES;
    return written_at_load > usual ? written_at_load : 0;
}

static bool load(const char *path, struct loaded_plugin *plugin, struct error *error) {
    allocator_claim_static_data();
    uint64_t before = process_written_bytes();
    bool loaded = plugin_load(path, plugin, error);
    uint64_t after = process_written_bytes();
    written_at_load = after > before ? after - before : 0;
    return loaded;
}

static void tell_of_refusal(void) {
    runner_link_tell(NEWS_MEMORY_REFUSED);
}

static void tell_of_crash(uintptr_t offset) {
    shortage_look_for_room();
    runner_link_tell_crash(offset);
}

static void prepare_for_limits(const struct settings *settings) {
    shortage_watch(tell_of_refusal, process_has_ulimit());
    pthread_attr_t attributes;
    if (pthread_getattr_default_np(&attributes) != 0)
        return;
    pthread_attr_setstacksize(&attributes, thread_stack_bytes(settings->threads));
    pthread_setattr_default_np(&attributes);
    pthread_attr_destroy(&attributes);
}

void workload_run(const struct workload *workload, const struct trial_request *request,
                  struct trial_report *report) {
    for (unsigned i = 0; i < MOST_COUNTERS; i++)
        report->counters[i] = NAN;
    struct loaded_plugin plugin = {.descriptor = workload->baseline};
    prepare_for_limits(&request->settings);
    bool is_ready = team_prepare_memory(request, &report->note);
    runner_link_tell(NEWS_STRUCTURE_IN_CHARGE);
    if (!is_ready ||
        (*request->plugin_path && !load(request->plugin_path, &plugin, &report->note))) {
        report->status = TRIAL_NOT_RUN;
        return;
    }
    if (*request->plugin_path && !request->simulated)
        crash_site_watch(plugin.descriptor, tell_of_crash);
    report->bytes_at_start = process_rss_bytes();
    bool valid = true;
    if (request->weighs_only)
        report->weight = workload->weigh(request, plugin.descriptor);
    else
        valid = trial_host(request)->run_workload(workload, request, &plugin, report);
    if (!valid && report->status == TRIAL_OK)
        report->status = TRIAL_INVALID;
    if (!valid &&
        (strstr(report->note.text, "no memory") || strstr(report->note.text, "out of memory")))
        shortage_note_complaint();
    if (!fixed_code_verify_rest(&report->note))
        report->status = TRIAL_NOT_RUN;
}

double workload_calls(const struct workload *workload, const struct settings *settings) {
    if (workload->calls_made)
        return workload->calls_made(settings);
    double calls = run_length_calls(settings);
    return calls > 0 || settings->duration > 0 ? calls : 4 * (double)settings->size;
}
