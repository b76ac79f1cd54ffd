#include "simulator/search/timeline.h"

#include "simulator/search/interleaver.h"

#include <string.h>

#define COLUMN 26
#define PAGE 100
/* Of more calls that the main thread makes in a row, only so many at either end are shown. */
#define ENDS_OF_A_PARAGRAPH 20

struct row {
    uint64_t time;
    unsigned thread;
    GString *text;
};

static const struct {
    const char *name;
    const char *meaning;
} faults[] = {
    [FAULT_NONE] = {"no fault", NULL},
    [FAULT_WRONG_ANSWER] = {"wrong answer", NULL},
    [FAULT_INVARIANT] = {"broken invariant", NULL},
    [FAULT_USE_AFTER_FREE] = {"use after free", "a thread touches a block that has been freed"},
    [FAULT_OUT_OF_BOUNDS] = {"access out of bounds", "a thread touches the heap outside any block"},
    [FAULT_BAD_FREE] = {"bad free", NULL},
    [FAULT_DATA_RACE] = {"data race", "two threads touch the same byte, and neither access "
                                      "happens before the other"},
    [FAULT_LEAK] = {"leak", "a block is still allocated after destroy"},
    [FAULT_CRASH] = {"crash", NULL},
    [FAULT_DEADLOCK] = {"deadlock", "every thread waits, and none changes memory any more"},
    [FAULT_LIVELOCK] = {"livelock",
                        "memory keeps changing, but no call ends under fair scheduling"},
    [FAULT_NOT_LOCK_FREE] = {"not lock-free", "a call declared non-blocking cannot end while "
                                              "another thread is suspended"},
    [FAULT_NOT_WAIT_FREE] = {"not wait-free", "a call declared wait-free does not end for as long "
                                              "as the other thread repeats its calls"},
    [FAULT_UNSUPPORTED] = {"unsupported", NULL},
};

const char *fault_name(enum fault_kind kind) {
    return faults[kind].name;
}

static struct place place_of(const void *code, unsigned thread) {
    return (struct place){code, thread, false};
}

static struct place place_of_fault(const struct fault *fault) {
    return (struct place){fault->code, fault->event ? fault->event->thread : ANY_THREAD,
                          fault->event != NULL};
}

static struct place place_of_pause(const struct pause *pause) {
    return (struct place){pause->code, pause->thread, pause->kind == PAUSE_STUCK};
}

static void write_place(const struct timeline *timeline, const char *label, struct place place,
                        GString *text) {
    if (!place.code)
        return;
    g_string_append_printf(text, "  %s ", label);
    frames_write(timeline->frames, place, text);
    g_string_append_c(text, '\n');
}

/* As "thread A's release store at map.c:12". */
static void write_site(const struct timeline *timeline, struct atomic_site site, bool with_thread,
                       GString *text) {
    static const char *const orders[] = {"relaxed", "consume", "acquire",
                                         "release", "acq_rel", "seq_cst"};
    static const char *const kinds[] = {[ATOMIC_LOAD] = "load",
                                        [ATOMIC_STORE] = "store",
                                        [ATOMIC_MODIFY] = "read-modify-write",
                                        [ATOMIC_COMPARE_STRONG] = "compare-and-swap",
                                        [ATOMIC_COMPARE_WEAK] = "weak compare-and-swap",
                                        [ATOMIC_LOCK] = "lock",
                                        [ATOMIC_UNLOCK] = "unlock",
                                        [ATOMIC_VOLATILE_LOAD] = "volatile load",
                                        [ATOMIC_VOLATILE_STORE] = "volatile store"};
    if (with_thread)
        g_string_append_printf(text, "thread %c's ", 'A' + site.thread);
    if (site.kind < ATOMIC_LOCK)
        g_string_append_printf(text, "%s ", orders[site.order]);
    g_string_append_printf(text, "%s at ", kinds[site.kind]);
    frames_write(timeline->frames, place_of(site.code, site.thread), text);
}

static void write_racer(const struct timeline *timeline, const char *lead, struct racer racer,
                        GString *text) {
    static const char *const verbs[] = {[TOUCH_READ] = "reads",
                                        [TOUCH_WRITE] = "writes",
                                        [TOUCH_LOAD] = "loads atomically",
                                        [TOUCH_STORE] = "stores atomically",
                                        [TOUCH_ALLOCATE] = "allocates the block",
                                        [TOUCH_FREE] = "frees the block"};
    g_autofree char *label =
        g_strdup_printf("%sthread %c %s at", lead, 'A' + racer.thread, verbs[racer.touch]);
    write_place(timeline, label, place_of(racer.code, racer.thread), text);
}

static void write_race(const struct timeline *timeline, const struct race *race, GString *text) {
    write_racer(timeline, "", race->earlier, text);
    write_racer(timeline, "then ", race->later, text);
    if (race->link_count == 0)
        g_string_append_printf(text,
                               "  in between, thread %c reads no atomic or lock that thread %c has "
                               "stored to since\n",
                               'A' + race->later.thread, 'A' + race->earlier.thread);
    else
        g_string_append(text, "  in between, these would have to be a release and an acquire:\n");
    for (const struct link *link = race->links; link < race->links + race->link_count; link++) {
        write_site(timeline, link->store, true, g_string_append(text, "    "));
        write_site(timeline, link->load, true, g_string_append(text, "\n      is read by "));
        g_string_append_c(text, '\n');
    }
}

static void write_headline(const struct timeline *timeline, GString *text) {
    const struct fault *fault = &timeline->fault;
    g_string_append(text, fault_name(fault->kind));
    if (fault->event) {
        g_string_append(text, " in ");
        timeline->model->describe_call(fault->event, text);
    }
    g_string_append_printf(text, ": %s\n",
                           fault->reason ? fault->reason : faults[fault->kind].meaning);
    write_place(timeline, fault->kind == FAULT_CRASH ? "at or after" : "at", place_of_fault(fault),
                text);
    write_place(timeline, "the block was allocated at", place_of(fault->allocated_at, ANY_THREAD),
                text);
    write_place(timeline, "and freed at", place_of(fault->freed_at, ANY_THREAD), text);
    if (fault->race)
        write_race(timeline, fault->race, text);
    if (fault->kind == FAULT_WRONG_ANSWER && timeline->history->by_happens_before)
        g_string_append(text, "  a load is stale, so the calls are held to happens-before and not "
                              "to real time\n");
}

static void write_ending(const struct timeline *timeline, const struct event *event,
                         GString *text) {
    if (event->end) {
        g_string_append(text, " -> ");
        timeline->model->describe_answer(event, text);
    }
    if (event->denied_memory)
        g_string_append(text, " (an allocation failed)");
    if (event == timeline->fault.event)
        g_string_append(text, "  <== here");
}

static bool is_shown(const struct timeline *timeline, const struct event *event) {
    return !timeline->shown || timeline->shown[event - timeline->history->events];
}

/* The main thread's calls with `begin` in the given range, up to the one that is blamed. */
static GPtrArray *list_solo(const struct timeline *timeline, uint64_t from, uint64_t to) {
    GPtrArray *calls = g_ptr_array_new();
    for (size_t index = 0; index < timeline->history->count; index++) {
        struct event *event = &timeline->history->events[index];
        if (event->thread != MAIN_THREAD || event->begin < from || event->begin > to ||
            !is_shown(timeline, event))
            continue;
        g_ptr_array_add(calls, event);
        if (event == timeline->fault.event)
            break;
    }
    return calls;
}

/* As one paragraph. */
static void write_solo(const struct timeline *timeline, const char *label, uint64_t from,
                       uint64_t to, GString *text) {
    g_autoptr(GPtrArray) calls = list_solo(timeline, from, to);
    size_t line = 0;
    for (unsigned index = 0; index < calls->len; index++) {
        g_autoptr(GString) item = g_string_new(NULL);
        if (index == ENDS_OF_A_PARAGRAPH && calls->len > index + 1 + ENDS_OF_A_PARAGRAPH &&
            !timeline->shown) {
            g_string_printf(item, "[%u more calls]", calls->len - ENDS_OF_A_PARAGRAPH - index);
            index = calls->len - ENDS_OF_A_PARAGRAPH - 1;
        } else {
            timeline->model->describe_call(calls->pdata[index], item);
            write_ending(timeline, calls->pdata[index], item);
        }
        if (line == 0 || text->len - line + item->len > PAGE) {
            g_string_append_printf(text, "%s  %-8s", line ? ";\n" : "\n", line ? "" : label);
            line = text->len;
        } else {
            g_string_append(text, "; ");
        }
        g_string_append(text, item->str);
    }
    if (line)
        g_string_append_c(text, '\n');
}

static GString *add_row(GArray *rows, uint64_t time, unsigned thread) {
    struct row row = {time, thread, g_string_new(NULL)};
    g_array_append_val(rows, row);
    return row.text;
}

static void add_event(const struct timeline *timeline, const struct event *event, GArray *rows) {
    GString *text = add_row(rows, event->begin, event->thread);
    timeline->model->describe_call(event, text);
    if (event->end != event->begin + 1) {
        g_string_append(text, " ...");
        text = add_row(rows, event->end ? event->end : UINT64_MAX, event->thread);
        g_string_append(text, event->end ? "..." : "... has not returned");
    }
    write_ending(timeline, event, text);
}

static void add_weak_step(const struct timeline *timeline, const struct pause *pause,
                          GArray *rows) {
    const struct stale_read *stale = &pause->stale;
    GString *text = add_row(rows, pause->time, pause->thread);
    write_site(timeline, stale->load, false, g_string_append(text, "  [the "));
    if (pause->kind == PAUSE_SPURIOUS) {
        g_string_append(text, " fails spuriously]");
        return;
    }
    g_string_append(text, " is stale:");
    text = g_string_append(add_row(rows, pause->time, pause->thread), "   it reads ");
    if (stale->store.code)
        write_site(timeline, stale->store, true, text);
    else
        g_string_append(text, "the initial value");
    text = g_string_append(add_row(rows, pause->time, pause->thread), "   and misses ");
    write_site(timeline, stale->missed, true, text);
    g_string_append_c(text, ']');
}

static void add_pause(const struct timeline *timeline, const struct pause *pause, GArray *rows) {
    static const char *const kinds[] = {"preempted", "waits", "suspended", "stuck"};
    static const char *const accesses[] = {"a yield",   "a load", "a store", "a lock",
                                           "an unlock", "a read", "a write"};
    if (pause->kind >= PAUSE_STALE) {
        add_weak_step(timeline, pause, rows);
        return;
    }
    GString *text = add_row(rows, pause->time, pause->thread % MAIN_THREAD);
    g_string_append_printf(text, "  [%s%s", pause->thread == MAIN_THREAD ? "main thread " : "",
                           kinds[pause->kind]);
    if (pause->code) {
        g_string_append_printf(text, " before %s at ", accesses[pause->access]);
        frames_write(timeline->frames, place_of_pause(pause), text);
    }
    g_string_append_c(text, ']');
}

static int by_time(const void *left, const void *right) {
    uint64_t one = ((const struct row *)left)->time;
    uint64_t other = ((const struct row *)right)->time;
    return (one > other) - (one < other);
}

static void write_rows(GArray *rows, GString *text) {
    unsigned columns = 0;
    for (unsigned index = 0; index < rows->len; index++)
        columns = MAX(columns, g_array_index(rows, struct row, index).thread + 1);
    for (unsigned thread = 0; thread < columns; thread++)
        g_string_append_printf(text, "%*sthread %c%s",
                               thread ? COLUMN - (int)strlen("thread A") : 0, thread ? "" : "\n  ",
                               'A' + thread, thread + 1 == columns ? "\n" : "");
    for (unsigned index = 0; index < rows->len; index++) {
        struct row *row = &g_array_index(rows, struct row, index);
        g_string_append(text, "  ");
        for (unsigned thread = 0; thread < row->thread; thread++)
            g_string_append_printf(text, "%-*s", COLUMN, ".");
        g_string_append_printf(text, "%s\n", row->text->str);
        g_string_free(row->text, true);
    }
}

void timeline_write(const struct timeline *timeline, GString *text) {
    g_autoptr(GArray) rows = g_array_new(false, false, sizeof(struct row));
    uint64_t start = UINT64_MAX;
    for (size_t index = 0; index < timeline->history->count; index++) {
        const struct event *event = &timeline->history->events[index];
        if (event->thread == MAIN_THREAD)
            continue;
        start = MIN(start, event->begin);
        if (is_shown(timeline, event))
            add_event(timeline, event, rows);
    }
    for (unsigned index = 0; timeline->pauses && index < timeline->pauses->len; index++)
        add_pause(timeline, &g_array_index(timeline->pauses, struct pause, index), rows);
    g_array_sort(rows, by_time);

    write_headline(timeline, text);
    write_solo(timeline, "first", 0, start, text);
    write_rows(rows, text);
    const struct event *blamed = timeline->fault.event;
    if (blamed && blamed->thread == MAIN_THREAD)
        write_solo(timeline, "at rest", start, blamed->begin, text);
    if (timeline->model->write_footnotes)
        timeline->model->write_footnotes(timeline->plugin, timeline->history, timeline->shown,
                                         text);
}

static void write_mark(const struct timeline *timeline, const void *code, unsigned thread,
                       GString *text) {
    if (!code)
        return;
    frames_write_function(timeline->frames, place_of(code, thread), text);
    g_string_append_c(text, '\n');
}

/* A fault with places is marked by those. Any other is marked by each store that a load missed, and
 * by all its preemptions together. */
void timeline_write_marks(const struct timeline *timeline, bool needs_weak_memory, GString *text) {
    const struct fault *fault = &timeline->fault;
    const struct race *race = fault->race;
    write_mark(timeline, fault->code, place_of_fault(fault).thread, text);
    write_mark(timeline, fault->kind == FAULT_LEAK ? fault->allocated_at : fault->freed_at,
               ANY_THREAD, text);
    if (race) {
        write_mark(timeline, race->earlier.code, race->earlier.thread, text);
        write_mark(timeline, race->later.code, race->later.thread, text);
    }
    for (unsigned index = 0; race && needs_weak_memory && index < race->link_count; index++)
        write_mark(timeline, race->links[index].store.code, race->links[index].store.thread, text);
    if (text->len > 0)
        return;
    const struct pause *pauses = (const struct pause *)timeline->pauses->data;
    for (unsigned index = 0; index < timeline->pauses->len; index++)
        if (pauses[index].kind == PAUSE_STALE)
            write_mark(timeline, pauses[index].stale.missed.code, pauses[index].stale.missed.thread,
                       text);
    for (unsigned index = 0; index < timeline->pauses->len; index++)
        if (pauses[index].kind == PAUSE_PREEMPTED)
            frames_write_function(timeline->frames, place_of_pause(&pauses[index]),
                                  g_string_append_c(text, ' '));
}

void timeline_write_breakpoint(const struct timeline *timeline, GString *text) {
    const struct fault *fault = &timeline->fault;
    struct place place = place_of_fault(fault);
    if (fault->race)
        place = place_of(fault->race->later.code, fault->race->later.thread);
    if (!place.code)
        place = place_of(fault->allocated_at, ANY_THREAD);
    for (unsigned index = 0; !place.code && index < timeline->pauses->len; index++)
        place = place_of_pause(&g_array_index(timeline->pauses, struct pause, index));
    frames_write_line(timeline->frames, place, text);
}
