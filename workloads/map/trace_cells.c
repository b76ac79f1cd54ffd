#include "workloads/map/trace_cells.h"

#include "workloads/input/fields.h"

#include <math.h>
#include <string.h>

/* In the year 2255, and within what 63 bits hold in nanoseconds. */
#define MOST_SECONDS 9e9L

/* The first name of each call is its own. Then come those of memcached, Redis, YCSB and others. */
static const struct {
    const char *name;
    unsigned call;
} operations[] = {
    {"get", CONTEND_GET},
    {"put", CONTEND_PUT},
    {"set", CONTEND_PUT},
    {"insert", CONTEND_INSERT},
    {"remove", CONTEND_REMOVE},
    {"update", CALL_UPDATE},
    {"scan", CONTEND_SCAN},
    {"contains", CONTEND_CONTAINS},
    {"read_modify_write", CALL_READ_MODIFY_WRITE},
    {"gets", CONTEND_GET},
    {"read", CONTEND_GET},
    {"lookup", CONTEND_GET},
    {"find", CONTEND_GET},
    {"write", CONTEND_PUT},
    {"upsert", CONTEND_PUT},
    {"add", CONTEND_INSERT},
    {"delete", CONTEND_REMOVE},
    {"del", CONTEND_REMOVE},
    {"erase", CONTEND_REMOVE},
    {"replace", CALL_UPDATE},
    {"replace_value", CALL_UPDATE},
    {"cas", CALL_UPDATE},
    {"exists", CONTEND_CONTAINS},
    {"readmodifywrite", CALL_READ_MODIFY_WRITE},
    {"incr", CALL_READ_MODIFY_WRITE},
    {"decr", CALL_READ_MODIFY_WRITE},
    {"append", CALL_READ_MODIFY_WRITE},
    {"prepend", CALL_READ_MODIFY_WRITE},
};

const char *const time_unit_names[] = {"auto", "s", "ms", "us", "ns", NULL};

bool trace_parse_operation(const char *text, unsigned *call, struct error *error) {
    for (size_t i = 0; i < G_N_ELEMENTS(operations); i++) {
        *call = operations[i].call;
        if (g_ascii_strcasecmp(text, operations[i].name) == 0)
            return true;
    }
    if (!*text)
        return failure(error, "the operation is missing");
    g_autoptr(GString) names = g_string_new("");
    for (size_t i = 0; i < G_N_ELEMENTS(operations); i++)
        g_string_append_printf(names, "%s%s", i ? ", " : "", operations[i].name);
    return failure(error, "'%.40s' is not an operation; those are %s", text, names->str);
}

const char *trace_call_name(unsigned call) {
    size_t i = 0;
    while (operations[i].call != call)
        i++;
    return operations[i].name;
}

enum time_unit time_unit_of_heading(const char *heading) {
    static const char *const endings[] = {
        [UNIT_SECOND] = "(^|[^a-z])(s|secs?|seconds)[])]?$",
        [UNIT_MILLISECOND] = "(^|[^a-z])(ms|millis|milliseconds)[])]?$",
        [UNIT_MICROSECOND] = "(^|[^a-z])(us|µs|micros|microseconds)[])]?$",
        [UNIT_NANOSECOND] = "(^|[^a-z])(ns|nanos|nanoseconds)[])]?$"};
    enum time_unit unit = UNIT_NANOSECOND;
    while (unit > UNIT_BY_HEADING && !matches(endings[unit], heading))
        unit--;
    return unit;
}

static bool parse_date(const char *text, int64_t *nanoseconds) {
    g_autoptr(GTimeZone) zone = g_time_zone_new_utc();
    g_autoptr(GDateTime) date = g_date_time_new_from_iso8601(text, zone);
    if (!date || fabsl((long double)g_date_time_to_unix(date)) > MOST_SECONDS)
        return false;
    *nanoseconds =
        (g_date_time_to_unix(date) * G_USEC_PER_SEC + g_date_time_get_microsecond(date)) * 1000;
    return true;
}

bool trace_parse_time(const char *text, enum time_unit unit, int64_t *nanoseconds,
                      struct error *error) {
    static const long double in_a_unit[] = {1e9L, 1e9L, 1e6L, 1e3L, 1};
    char number[64], *end;
    g_strlcpy(number, text, sizeof number);
    long double value = strtold(g_strdelimit(number, ",", '.'), &end) * in_a_unit[unit];
    if (end == number || *end || !isfinite(value))
        return parse_date(text, nanoseconds) ||
               failure(error, "'%.40s' is not a time: a number, or one like 2026-05-01T12:00:00.25",
                       text);
    if (fabsl(value) > MOST_SECONDS * in_a_unit[UNIT_SECOND])
        return failure(error, "%.40s is too large for a time in %s; set time_unit", text,
                       time_unit_names[MAX(unit, UNIT_SECOND)]);
    *nanoseconds = llroundl(value);
    return true;
}
