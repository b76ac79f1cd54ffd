/* What the cells of a trace mean: operations and times. */
#ifndef CONTEND_WORKLOADS_MAP_TRACE_CELLS_H
#define CONTEND_WORKLOADS_MAP_TRACE_CELLS_H

#include "workloads/map/settings.h"

#include <stdbool.h>

enum time_unit {
    UNIT_BY_HEADING,
    UNIT_SECOND,
    UNIT_MILLISECOND,
    UNIT_MICROSECOND,
    UNIT_NANOSECOND
};

/* Ends with NULL. */
extern const char *const time_unit_names[];

/* The driver's call for the name of an operation, in either case. */
bool trace_parse_operation(const char *text, unsigned *call, struct error *error);
const char *trace_call_name(unsigned call);

/* UNIT_BY_HEADING if the heading names none. */
enum time_unit time_unit_of_heading(const char *heading);
/* A number in that unit, or a date and time of ISO 8601. Without a unit a number is of seconds.
 * One that lies beyond the year 2255 is refused. */
bool trace_parse_time(const char *text, enum time_unit unit, int64_t *nanoseconds,
                      struct error *error);

#endif
