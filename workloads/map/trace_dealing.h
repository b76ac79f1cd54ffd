/* Deals a trace's rows to a trial's threads. Each gets its own in the trace's order. */
#ifndef CONTEND_WORKLOADS_MAP_TRACE_DEALING_H
#define CONTEND_WORKLOADS_MAP_TRACE_DEALING_H

#include "workloads/map/call_list.h"
#include "workloads/map/trace_file.h"

enum deal {
    DEAL_AS_FITS,
    DEAL_BY_KEY,
    DEAL_BY_ROW,
    DEAL_BY_THREAD
};

/* The first `operations` rows. `lists` starts as zeros, and has one for each thread. */
bool trace_deal(const struct trace *trace, const struct settings *settings, struct call_list *lists,
                struct error *error);
/* The recorded time within which those rows lie, in seconds. */
bool trace_span(const struct trace *trace, uint64_t rows, double *seconds, struct error *error);

#endif
