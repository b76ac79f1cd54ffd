/* Tells a failure: what went wrong, then a column for each thread with time running down. */
#ifndef CONTEND_SIMULATOR_SEARCH_TIMELINE_H
#define CONTEND_SIMULATOR_SEARCH_TIMELINE_H

#include "simulator/search/frames.h"
#include "simulator/search/model.h"

struct timeline {
    const struct model *model;
    const struct contend_plugin *plugin;
    const struct history *history;
    struct fault fault;
    const bool *shown; /* a flag for each event, or NULL to show all */
    /* Both NULL for a history of real threads. */
    struct frames *frames;
    const GArray *pauses;
};

const char *fault_name(enum fault_kind kind);
void timeline_write(const struct timeline *timeline, GString *text);
/* These two need frames. The marks are those of symptoms.h, and the breakpoint is the source line
 * where one would begin to look. */
void timeline_write_marks(const struct timeline *timeline, bool needs_weak_memory, GString *text);
void timeline_write_breakpoint(const struct timeline *timeline, GString *text);

#endif
