#include "workloads/driver/trial.h"

#include "workloads/driver/process_memory.h"
#include "workloads/driver/workload.h"
#include "workloads/plugin/loader.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

const char *trial_status_name(enum trial_status status) {
    static const char *const names[] = {
        [TRIAL_OK] = "ok",           [TRIAL_INVALID] = "invalid", [TRIAL_CRASHED] = "crashed",
        [TRIAL_TIMEOUT] = "timeout", [TRIAL_SKIPPED] = "skipped",
    };
    return names[status];
}

struct trial_row *trial_add_row(struct trial_report *report, const char *phase) {
    struct trial_row *row = &report->rows[report->row_count++];
    *row = (struct trial_row){.peak_rss_bytes = process_peak_rss_bytes()};
    snprintf(row->phase, sizeof row->phase, "%s", phase);
    return row;
}

void trial_set_cell(struct trial_row *row, unsigned column, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(row->cells[column], sizeof row->cells[column], format, arguments);
    va_end(arguments);
}

void trial_run(const struct trial_request *request, struct trial_report *report) {
    for (unsigned i = 0; i < MOST_COUNTERS; i++)
        report->counters[i] = NAN;
    const struct workload *workload = workload_find(request->workload);
    struct loaded_plugin plugin = {.descriptor = workload->baseline};
    bool valid =
        (!*request->plugin_path || plugin_load(request->plugin_path, &plugin, &report->note)) &&
        workload->run(request, plugin.descriptor, report);
    report->status = valid ? TRIAL_OK : TRIAL_INVALID;
}
