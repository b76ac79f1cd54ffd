#include "runner/run/further_repeats.h"

#include "runner/claims/open_claims.h"
#include "runner/plan/order.h"
#include "runner/run/result_file.h"
#include "runner/run/rounds.h"
#include "workloads/driver/clock.h"

#include <inttypes.h>
#include <math.h>

#define DEFAULT_BUDGET_SECONDS 600
/* A claim that seems to need more than is left still gets its next look, but later. */
#define PENALTY_OUT_OF_REACH 4

/* The next look at one open claim. */
struct wish {
    const struct experiment *experiment;
    char *claim;
    GHashTable *contestants;
    uint64_t repeats;
    double seconds, seconds_to_decide;
};

struct decider {
    struct run *run;
    GHashTable *contestants; /* by name_place */
    GPtrArray *wishes;
    GHashTable *stale; /* the experiments whose rows have changed since their wishes were made */
};

bool plan_may_add_repeats(const struct plan *plan) {
    for (unsigned i = 0; i < plan->sweeps->len; i++)
        if (((const struct sweep *)plan->sweeps->pdata[i])->may_add_repeats)
            return true;
    return false;
}

static void wish_free(void *pointer) {
    struct wish *wish = pointer;
    g_free(wish->claim);
    g_hash_table_unref(wish->contestants);
    g_free(wish);
}

static void mark_stale(struct decider *decider, const struct contestant *contestant) {
    for (unsigned i = 0; i < contestant->sweeps->len; i++) {
        const struct sweep *sweep = contestant->sweeps->pdata[i];
        if (sweep->may_add_repeats &&
            result_file_exists(decider->run->folder.path, sweep->experiment))
            g_hash_table_add(decider->stale, (void *)sweep->experiment);
    }
}

static void index_contestants(struct decider *decider) {
    const GPtrArray *points = decider->run->plan.points;
    for (unsigned i = 0; i < points->len; i++) {
        const GPtrArray *contestants = ((const struct point *)points->pdata[i])->contestants;
        for (unsigned j = 0; j < contestants->len; j++) {
            struct contestant *contestant = contestants->pdata[j];
            mark_stale(decider, contestant);
            for (unsigned k = 0; k < contestant->sweeps->len; k++) {
                const struct sweep *sweep = contestant->sweeps->pdata[k];
                if (sweep->may_add_repeats)
                    g_hash_table_insert(decider->contestants, contestant_place(sweep, contestant),
                                        contestant);
            }
        }
    }
}

/* A claim that rests on a case with a fixed number of repeats cannot reach its next look. */
static void add_wish(struct decider *decider, const struct experiment *experiment,
                     const struct open_claim *claim) {
    g_autoptr(GHashTable) contestants = g_hash_table_new(NULL, NULL);
    for (unsigned i = 0; i < claim->configurations->len; i++) {
        const char *const *value =
            ((const struct configuration *)claim->configurations->pdata[i])->value;
        g_autofree char *place = name_place(experiment->name, value[BY_CASE], value[BY_STRUCTURE],
                                            value[BY_THREADS], value[BY_SIZE]);
        void *contestant = g_hash_table_lookup(decider->contestants, place);
        if (!contestant)
            return;
        g_hash_table_add(contestants, contestant);
    }
    struct wish wish = {experiment,          g_strdup(claim->name), g_steal_pointer(&contestants),
                        claim->next_repeats, claim->next_seconds,   claim->need.seconds};
    g_ptr_array_add(decider->wishes, g_memdup2(&wish, sizeof wish));
}

static bool renew_wishes(struct decider *decider, const struct experiment *experiment,
                         struct error *error) {
    for (unsigned i = decider->wishes->len; i-- > 0;)
        if (((const struct wish *)decider->wishes->pdata[i])->experiment == experiment)
            g_ptr_array_remove_index(decider->wishes, i);
    struct recorded_machine machine;
    const char *folder = decider->run->folder.path;
    struct results *results = recorded_machine_read(folder, &machine, error)
                                  ? results_read(folder, experiment->name, &machine, error)
                                  : NULL;
    g_autoptr(GPtrArray) claims = results ? open_claims_find(results, error) : NULL;
    for (unsigned i = 0; claims && i < claims->len; i++)
        add_wish(decider, experiment, claims->pdata[i]);

    g_clear_pointer(&results, results_free);
    recorded_machine_clear(&machine);
    return claims != NULL;
}

/* The cheapest look that the time left allows, or NULL. Repeats short of a look decide nothing. */
static struct wish *choose_wish(const struct decider *decider) {
    double left = decider->run->deadline - clock_seconds(), least = INFINITY;
    struct wish *chosen = NULL;
    for (unsigned i = 0; i < decider->wishes->len; i++) {
        struct wish *wish = decider->wishes->pdata[i];
        double cost = wish->seconds * (wish->seconds_to_decide > left ? PENALTY_OUT_OF_REACH : 1);
        if (wish->seconds < left && cost < least) {
            least = cost;
            chosen = wish;
        }
    }
    return chosen;
}

/* Whatever other open claims need in the same rounds runs along. If it caught up later, its repeats
 * would not share their drift with those that they are paired with. */
static GArray *list_trials(struct decider *decider, const struct wish *chosen) {
    g_autoptr(GHashTable) rounds = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) listed = g_hash_table_new(NULL, NULL);
    GHashTableIter each;
    const struct contestant *contestant;
    g_hash_table_iter_init(&each, chosen->contestants);
    while (g_hash_table_iter_next(&each, (void **)&contestant, NULL))
        g_hash_table_add(rounds, GUINT_TO_POINTER(contestant->point->round));

    GArray *trials = g_array_new(false, false, sizeof(struct planned_trial));
    for (unsigned i = 0; i < decider->wishes->len; i++) {
        g_hash_table_iter_init(&each, ((struct wish *)decider->wishes->pdata[i])->contestants);
        while (g_hash_table_iter_next(&each, (void **)&contestant, NULL)) {
            if (!g_hash_table_contains(rounds, GUINT_TO_POINTER(contestant->point->round)) ||
                !g_hash_table_add(listed, (void *)contestant))
                continue;
            for (struct planned_trial trial = {contestant, 1}; trial.repeat <= chosen->repeats;
                 trial.repeat++)
                g_array_append_val(trials, trial);
        }
    }
    trials_keep_lacking(trials, &decider->run->folder.finished);
    trials_put_in_order(trials, decider->run->options->seed);
    return trials;
}

static enum exit_status grant(struct decider *decider, struct wish *wish, struct error *error) {
    struct run *run = decider->run;
    g_autoptr(GArray) trials = list_trials(decider, wish);
    if (trials->len > 0 && run->options->verbose)
        progress_say(run->progress,
                     "%s: the claim %s is open, so its trials go on to %" PRIu64 " repeats.",
                     wish->experiment->name, wish->claim, wish->repeats);
    g_ptr_array_remove(decider->wishes, wish);
    for (unsigned i = 0; i < trials->len; i++)
        mark_stale(decider, g_array_index(trials, struct planned_trial, i).contestant);
    run->planned += trials->len;
    progress_add_trials(run->progress, trials);
    return rounds_run(run, trials, error);
}

static enum exit_status decide(struct decider *decider, struct error *error) {
    const GPtrArray *experiments = decider->run->plan.experiments;
    enum exit_status status = EXIT_ALL_WELL;
    while (status == EXIT_ALL_WELL && decider->run->not_run == 0) {
        for (unsigned i = 0; i < experiments->len; i++)
            if (g_hash_table_remove(decider->stale, experiments->pdata[i]) &&
                !renew_wishes(decider, experiments->pdata[i], error))
                return EXIT_FAILED;
        struct wish *wish = choose_wish(decider);
        if (!wish)
            break;
        status = grant(decider, wish, error);
    }
    return status;
}

enum exit_status further_repeats_run(struct run *run, struct error *error) {
    if (!plan_may_add_repeats(&run->plan))
        return EXIT_ALL_WELL;
    double budget = run->options->budget > 0 ? run->options->budget : DEFAULT_BUDGET_SECONDS;
    run->deadline = run->began + budget;
    g_autoptr(GHashTable) contestants =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GPtrArray) wishes = g_ptr_array_new_with_free_func(wish_free);
    g_autoptr(GHashTable) stale = g_hash_table_new(NULL, NULL);
    struct decider decider = {run, contestants, wishes, stale};
    index_contestants(&decider);
    enum exit_status status = decide(&decider, error);
    if (status == EXIT_ALL_WELL && wishes->len > 0)
        progress_say(run->progress,
                     "The budget leaves %u claim%s open; --resume goes on with a new one.",
                     wishes->len, wishes->len == 1 ? "" : "s");
    return status;
}
