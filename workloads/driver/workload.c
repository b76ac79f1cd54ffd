#include "workloads/driver/workload.h"

#include "workloads/driver/process_memory.h"
#include "workloads/driver/run_length.h"
#include "workloads/driver/runner_link.h"
#include "workloads/plugin/crash_site.h"
#include "workloads/plugin/loader.h"

#include <math.h>

void workload_run(const struct workload *workload, const struct trial_request *request,
                  struct trial_report *report) {
    for (unsigned i = 0; i < MOST_COUNTERS; i++)
        report->counters[i] = NAN;
    struct loaded_plugin plugin = {.descriptor = workload->baseline};
    runner_link_tell(NEWS_STRUCTURE_IN_CHARGE);
    if (*request->plugin_path) {
        if (!plugin_load(request->plugin_path, &plugin, &report->note)) {
            report->status = TRIAL_NOT_RUN;
            return;
        }
        crash_site_watch(plugin.exported, runner_link_tell_crash);
    }
    report->bytes_at_start = process_rss_bytes();
    if (request->weighs_only)
        report->weight = workload->weigh(request, plugin.descriptor);
    else if (!workload->run(request, plugin.descriptor, report) && report->status == TRIAL_OK)
        report->status = TRIAL_INVALID;
}

double workload_calls(const struct workload *workload, const struct settings *settings) {
    if (workload->calls_made)
        return workload->calls_made(settings);
    double calls = run_length_calls(settings);
    return calls > 0 || settings->duration > 0 ? calls : 4 * (double)settings->size;
}
