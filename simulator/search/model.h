/* All that the checker knows about one interface. The scheduler, the searches, the shrinker and the
 * timeline reach a structure only through this table. */
#ifndef CONTEND_SIMULATOR_SEARCH_MODEL_H
#define CONTEND_SIMULATOR_SEARCH_MODEL_H

#include "simulator/runtime/fault.h"
#include "simulator/search/history.h"
#include "simulator/search/linearize.h"
#include "workloads/random/random.h"

#include <contend/plugin.h>

#define MOST_UPDATES 64

enum scenario_kind {
    SCENARIO_SMALL,      /* few enough calls for an exhaustive search */
    SCENARIO_CROSSED,    /* two threads each make an update, and then look at the other's */
    SCENARIO_LARGE,      /* for random priorities */
    SCENARIO_SEQUENTIAL, /* one thread, for failing each allocation */
    SCENARIO_UPDATES,  /* one thread and no set-up: up to MOST_UPDATES that mostly succeed, or none
                        */
    SCENARIO_STARVING, /* one wait-free call, if there is any, and a thread to disturb it */
    SCENARIO_LONG      /* for real threads */
};

/* A structure under test. */
struct specimen {
    const struct contend_plugin *plugin;
    void *notes;           /* the model's own: `note_bytes`, which start as zeros */
    struct memory *memory; /* NULL on real threads */
};

struct model {
    const char *letters; /* one for each operation, in tokens */
    /* Likewise, as a user writes it: its name, and a word for each number, in brackets if it may be
     * left out. */
    const char *const *call_forms;
    size_t note_bytes;

    /* Fills in the scenario aimed at hard place number `index`; false after the last. It has no
     * threads if the structure lacks an operation that it needs. */
    bool (*aimed_scenario)(const struct contend_plugin *plugin, size_t index,
                           struct scenario *scenario);
    void (*random_scenario)(const struct contend_plugin *plugin, enum scenario_kind kind,
                            struct random *random, struct scenario *scenario);
    /* Fills an empty scenario. Its set-up grows the structure to about `size`, and may shrink it
     * again. */
    void (*large_scenario)(const struct contend_plugin *plugin, unsigned size,
                           struct random *random, struct scenario *scenario);
    /* The plainest query whose answer tells whether the update has been made. */
    struct call (*look_at)(struct call update);
    /* An update that takes it back, as far as one can. */
    struct call (*undo)(struct call update);
    /* A random update or query to add to the scenario, likely to meet the call `near`. */
    struct call (*related_call)(const struct contend_plugin *plugin,
                                const struct scenario *scenario, struct call near, bool updates,
                                struct random *random);
    /* The calls that read the structure back once the threads have ended. */
    void (*closing_script)(const struct contend_plugin *plugin, const struct scenario *scenario,
                           struct script *script);
    /* More than the number of items in any right answer. */
    size_t (*max_items)(const struct scenario *scenario);

    /* 0 if the structure lacks the operation. */
    enum contend_progress (*progress)(const struct contend_plugin *plugin, unsigned operation);
    bool (*can_inspect)(const struct contend_plugin *plugin);

    void *(*create)(const struct specimen *specimen, const struct scenario *scenario,
                    struct conditions conditions);
    void (*destroy)(const struct specimen *specimen, void *instance);
    void *(*attach)(const struct specimen *specimen, void *instance);
    void (*detach)(const struct specimen *specimen, void *handle);
    void (*perform)(const struct specimen *specimen, void *handle, struct event *event);
    /* Makes `event` a reading of the whole contents. Returns the broken invariant, or NULL. */
    const char *(*inspect)(const struct specimen *specimen, void *instance, struct event *event);

    /* If the history is illegal, says why in `fault`, and sets the flag in `relevant` (if that is
     * not NULL) of each event that bears on it. */
    enum verdict (*judge)(const struct contend_plugin *plugin, const struct history *history,
                          struct fault *fault, bool *relevant);
    void (*describe_call)(const struct event *event, GString *text);
    void (*describe_answer)(const struct event *event, GString *text);

    /* The rest may be NULL. */

    /* Why a scenario that a user wrote would not run as it reads; or NULL. */
    const char *(*flaw_of_scenario)(const struct contend_plugin *plugin,
                                    const struct scenario *scenario);
    /* Adds lines under a timeline. `shown` is as in timeline.h. */
    void (*write_footnotes)(const struct contend_plugin *plugin, const struct history *history,
                            const bool *shown, GString *text);
    /* Forgets what the calls since the set-up have left in the model, as the heap is put back. */
    void (*rewind_to_set_up)(const struct specimen *specimen);
    /* Whether the executions so far took the paths that they must to prove anything. Adds how often
     * to `remark`, or replaces it with what they missed. */
    bool (*reached_hard_paths)(const struct specimen *specimen, GString *remark);
};

/* One for each of `interfaces`, in their order. */
extern const struct model *const models[];

#endif
