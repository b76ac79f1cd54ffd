#include "workloads/driver/workload.h"

#include "workloads/driver/run_length.h"
#include "workloads/plugin/loader.h"

#include <math.h>

void workload_run(const struct workload *workload, const struct trial_request *request,
                  struct trial_report *report) {
    for (unsigned i = 0; i < MOST_COUNTERS; i++)
        report->counters[i] = NAN;
    struct loaded_plugin plugin = {.descriptor = workload->baseline};
    bool valid =
        (!*request->plugin_path || plugin_load(request->plugin_path, &plugin, &report->note)) &&
        workload->run(request, plugin.descriptor, report);
    report->status = valid ? TRIAL_OK : TRIAL_INVALID;
}

double workload_calls(const struct workload *workload, const struct settings *settings) {
    if (workload->calls_made)
        return workload->calls_made(settings);
    double calls = run_length_calls(settings);
    return calls > 0 || settings->duration > 0 ? calls : 4 * (double)settings->size;
}
