#include "workloads/map/timed_rows.h"

#include "workloads/driver/process_memory.h"

#include <glib.h>
#include <inttypes.h>

enum column {
    MEAN_THREAD_SECONDS,
    OVERLAP,
    SUCCESSOR_BY,
    FINAL_KEYS,
    HUGE_PAGE_BYTES,
    HUGE_PAGES_GIVEN,
    FINAL_BYTES_PER_KEY,
    SCANNED,
    SCAN_BY,
    UPDATE_BY,
    PUT_BY,
    KEY_ORDER,
    CALLER,
    METERED
};

const struct result_column timed_run_columns[] = {
    [MEAN_THREAD_SECONDS] = {"mean_thread_seconds", TYPE_NUMBER,
                             "The mean of each thread's time from its own first call to "
                             "its last. This is the dcvEB paper's measure",
                             .roles = ROLE_TIME, .words = "mean time of a thread"},
    [OVERLAP] = OVERLAP_COLUMN,
    [SUCCESSOR_BY] = {"successor_by", TYPE_WORD, "`native`, or `get` if it was emulated",
                      .caveat = {"For {structures}, successor is emulated by get on rising keys.",
                                 .if_word = "get"}},
    [FINAL_KEYS] = {"final_keys", TYPE_COUNT, "Keys in the map at the end",
                    .roles = ROLE_SAME_CALLS},
    [HUGE_PAGE_BYTES] = {"huge_page_bytes", TYPE_COUNT,
                         .meaning =
                             "Memory of the trial's process that lay on huge pages at the end"},
    [HUGE_PAGES_GIVEN] =
        {"huge_pages_given", TYPE_WORD, "With `pages = huge`, whether most of the map lay on them",
         .caveat = {"Huge pages were asked for but not given in {trials} trials ({structures}).",
                    .advice = "For huge pages, see /sys/kernel/mm/transparent_hugepage/enabled.",
                    .if_word = "no"}},
    [FINAL_BYTES_PER_KEY] =
        {"final_bytes_per_key", TYPE_NUMBER,
         .meaning =
             "With `weigh = yes`, the heap at the end, as in `heap_bytes`, over `final_keys`",
         .words = "memory per key"},
    [SCANNED] = {"scan_entries", TYPE_COUNT, .meaning = "Entries that scans returned"},
    [SCAN_BY] = {"scan_by", TYPE_WORD, "`native`, or `successor` if it was emulated",
                 .caveat = {"For {structures}, a scan is emulated by one successor for each entry.",
                            .if_word = "successor"}},
    [UPDATE_BY] = {"update_by", TYPE_WORD,
                   "`native` for `replace_value`, or `reinsertion` for a remove and an insert",
                   .caveat = {"For {structures}, an update is a remove and an insert, for lack of "
                              "replace_value.",
                              .if_word = "reinsertion"}},
    [PUT_BY] = {"put_by", TYPE_WORD,
                "Where inserts overwrite: `native` for the hook `put`, or `update` for an insert "
                "and, if the key is present, an update as in `update_by`",
                .caveat = {"For {structures}, put is emulated: an insert that finds its key is "
                           "followed by an update.",
                           .if_word = "update"}},
    [KEY_ORDER] = KEY_ORDER_COLUMN,
    [CALLER] = {"caller", TYPE_WORD,
                .meaning = "`branching` if the driver acted on each answer, or `overlapping`"},
    METERING_COLUMN_TABLE(METERED),
    {0},
};

static void note_emulations(const struct timed_run *run, const double weights[MAP_CALLS],
                            struct trial_row *row) {
    const struct contend_map *map = run->subject.operations;
    subject_note_order(&run->subject, row, KEY_ORDER);
    if (weights[CONTEND_SUCCESSOR] > 0)
        trial_set_cell(row, SUCCESSOR_BY, map->successor ? "native" : "get");
    if (weights[CONTEND_SCAN] > 0)
        trial_set_cell(row, SCAN_BY, map->scan ? "native" : "successor");
    if (weights[CONTEND_PUT] > 0)
        trial_set_cell(row, PUT_BY, map->put ? "native" : "update");
    if (weights[CALL_UPDATE] + weights[CALL_READ_MODIFY_WRITE] > 0 ||
        (weights[CONTEND_PUT] > 0 && !map->put))
        trial_set_cell(row, UPDATE_BY, map->replace_value ? "native" : "reinsertion");
}

_Static_assert(METERED + METERING_COLUMNS <= MOST_WORKLOAD_COLUMNS, "all columns fit");

/* For the roles from `first_role` up to `end_role`, on these threads. */
static struct trial_row *add_row(const struct timed_run *run, const char *phase,
                                 unsigned first_role, unsigned end_role, unsigned first,
                                 unsigned threads, struct trial_report *report) {
    struct trial_row *row = trial_add_row(report, phase);
    double seconds = 0;
    uint64_t scanned = 0;
    struct latencies latencies = {0};
    for (unsigned role = first_role; role < end_role; role++) {
        for (unsigned thread = first; thread < first + threads; thread++) {
            const struct part *part = &run->workers[thread].parts[role];
            row->operations += part->ledger.operations;
            row->succeeded += part->ledger.succeeded;
            scanned += part->ledger.scanned;
            seconds += part->seconds;
            const struct latencies *paced = metering_paced_latencies(run->metering, thread);
            if (part->latencies || (paced && part->seconds > 0))
                latencies_add(&latencies, paced ? paced : part->latencies);
        }
        if (run->roles[role].threads > 0)
            note_emulations(run, run->roles[role].weights, row);
    }
    if (*row->cells[SCAN_BY])
        trial_set_cell(row, SCANNED, "%" PRIu64, scanned);
    const struct map_settings *own = map_settings(&run->subject.request->settings);
    if (own->latency || metering_paced_latencies(run->metering, 0))
        metering_note_latencies((struct metered_rows){report, METERED}, row, &latencies);
    trial_set_cell(row, CALLER, "%s", caller_parameter.choices[own->caller]);
    bool is_interleaved = run->rotates && end_role - first_role == 1;
    row->seconds =
        is_interleaved ? seconds / threads : spans_wall_seconds(run->spans + first, threads);
    trial_set_cell(row, MEAN_THREAD_SECONDS, "%.9f", seconds / threads);
    trial_set_cell(row, OVERLAP, "%.3f", spans_overlap(run->spans + first, threads));
    return row;
}

static void note_huge_pages(const struct timed_run *run, struct trial_row *row,
                            const struct trial_report *report) {
    uint64_t huge = process_huge_page_bytes(), resident = process_rss_bytes();
    uint64_t grown = resident - MIN(resident, report->bytes_at_start);
    trial_set_cell(row, HUGE_PAGE_BYTES, "%" PRIu64, huge);
    if (run->subject.request->settings.pages == HUGE_PAGES)
        trial_set_cell(row, HUGE_PAGES_GIVEN, huge > grown / 2 ? "yes" : "no");
}

void timed_rows_add(const struct timed_run *run, uint64_t final_keys, struct trial_report *report) {
    unsigned threads = (unsigned)run->subject.request->settings.threads;
    struct trial_row *all = add_row(run, "all", 0, run->role_count, 0, threads, report);
    trial_set_cell(all, FINAL_KEYS, "%" PRIu64, final_keys);
    if (run->weighing.is_possible && final_keys > 0)
        trial_set_cell(all, FINAL_BYTES_PER_KEY, "%.2f",
                       (double)run->weighing.heap_bytes / (double)final_keys);
    if (!run->subject.request->simulated)
        note_huge_pages(run, all, report);
    for (unsigned role = 0, first = 0; role < run->role_count; role++) {
        const struct role *each = &run->roles[role];
        if (each->phase && each->threads > 0)
            add_row(run, each->phase, role, role + 1, first, each->threads, report);
        first += run->rotates ? 0 : each->threads;
    }
    metering_add_rows(run->metering, (struct metered_rows){report, METERED});
}
