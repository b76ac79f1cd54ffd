#include "workloads/map/trace_dealing.h"

#include <glib.h>

#define BLOCK_ROWS 4096
#define NANOSECONDS_IN_A_SECOND 1e9

struct dealer {
    const struct trace *trace;
    const struct settings *settings;
    enum deal deal;
    struct call_list *lists;
    GArray *rows_by_second; /* of uint64_t; NULL unless times are whole seconds */
    uint64_t second, place_in_second;
};

static struct call_list *list_for(const struct dealer *dealer, struct trace_row row,
                                  uint64_t index) {
    uint64_t threads = dealer->settings->threads;
    if (dealer->deal == DEAL_BY_KEY)
        return &dealer->lists[(uint64_t)((__uint128_t)random_hash(row.key) * threads >> 64)];
    return &dealer->lists[(dealer->deal == DEAL_BY_ROW ? index : row.thread) % threads];
}

static uint64_t second_of(struct trace_row row) {
    return row.time / (uint64_t)NANOSECONDS_IN_A_SECOND;
}

static void count_row(struct dealer *dealer, struct trace_row row, uint64_t index) {
    list_for(dealer, row, index)->count++;
    GArray *seconds = dealer->rows_by_second;
    if (seconds && seconds->len <= second_of(row))
        g_array_set_size(seconds, (unsigned)second_of(row) + 1);
    if (seconds)
        g_array_index(seconds, uint64_t, second_of(row))++;
}

/* The rows of one whole second are spread over it: due all at once, they would only queue. */
static double recorded_time(struct dealer *dealer, struct trace_row row) {
    if (!dealer->rows_by_second)
        return (double)row.time;
    if (second_of(row) != dealer->second)
        dealer->place_in_second = 0;
    dealer->second = second_of(row);
    return (double)row.time +
           NANOSECONDS_IN_A_SECOND * (double)dealer->place_in_second++ /
               (double)g_array_index(dealer->rows_by_second, uint64_t, dealer->second);
}

static void deal_row(struct dealer *dealer, struct trace_row row, uint64_t index) {
    const struct map_settings *own = map_settings(dealer->settings);
    struct call_list *list = list_for(dealer, row, index);
    if (list->due_times)
        list->due_times[list->count] = (uint64_t)(recorded_time(dealer, row) / own->speed);
    list->calls[list->count++] = (struct listed_call){
        row.key, (uint32_t)(row.value_size ? row.value_size : own->value_size), row.call};
}

static bool visit_rows(struct dealer *dealer,
                       void (*visit)(struct dealer *dealer, struct trace_row row, uint64_t index),
                       struct error *error) {
    struct trace_row block[BLOCK_ROWS];
    for (uint64_t first = 0, rows = dealer->settings->operations; first < rows;
         first += BLOCK_ROWS) {
        uint64_t count = MIN(rows - first, BLOCK_ROWS);
        if (!trace_read_rows(dealer->trace, first, count, block, error))
            return false;
        for (uint64_t i = 0; i < count; i++)
            visit(dealer, block[i], first + i);
    }
    return true;
}

bool trace_deal(const struct trace *trace, const struct settings *settings, struct call_list *lists,
                struct error *error) {
    const struct map_settings *own = map_settings(settings);
    g_autoptr(GArray) rows_by_second = own->speed > 0 && !trace->survey.has_fractions_of_seconds
                                           ? g_array_new(false, true, sizeof(uint64_t))
                                           : NULL;
    struct dealer dealer = {trace, settings, own->deal, lists, .rows_by_second = rows_by_second};
    if (dealer.deal == DEAL_AS_FITS)
        dealer.deal = trace->survey.has_headed_threads ? DEAL_BY_THREAD : DEAL_BY_KEY;
    if (!visit_rows(&dealer, count_row, error))
        return false;
    for (struct call_list *list = lists; list < lists + settings->threads; list++) {
        list->calls = g_try_new(struct listed_call, list->count + 1);
        list->due_times = own->speed > 0 ? g_try_new(uint64_t, list->count + 1) : NULL;
        if (!list->calls || (own->speed > 0 && !list->due_times))
            return failure(error, "there is no memory for the trace's rows");
        list->count = 0;
    }
    return visit_rows(&dealer, deal_row, error);
}

bool trace_span(const struct trace *trace, uint64_t rows, double *seconds, struct error *error) {
    struct trace_row last = {0};
    bool is_read = trace_read_rows(trace, rows - 1, 1, &last, error);
    *seconds =
        (double)last.time / NANOSECONDS_IN_A_SECOND + !trace->survey.has_fractions_of_seconds;
    return is_read;
}
