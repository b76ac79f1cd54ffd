/* The workload of Guo and Sekerinski, "New Concurrent Order Maintenance Data Structure": Insert,
 * Order and Delete on one list, then Mixed on a fresh one, each with a clock of its own. */
#include "workloads/driver/turns.h"
#include "workloads/driver/workload.h"
#include "workloads/order/calls.h"
#include "workloads/order/validation.h"
#include "workloads/plugin/loader.h"

#include <glib.h>
#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>

/* Positions are held in 32 bits. */
#define MOST_ITEMS UINT64_C(2000000000)

/* For a list that declares no sizes: as much as the paper's design takes for an item and a group.
 */
#define UNDECLARED_ITEM_BYTES 64

/* Enough to outweigh the look at the clock between two rounds of them. */
#define WARMING_CALLS 16

static bool has_spots(const struct settings *settings) {
    unsigned positions = order_settings(settings)->positions;
    return positions == POSITIONS_FEW || positions == POSITIONS_MANY;
}

static bool has_one_spot(const struct settings *settings) {
    return order_settings(settings)->positions == POSITIONS_MAX;
}

static bool compares(const struct settings *settings) {
    return order_settings(settings)->steps == ALL_STEPS;
}

static const struct condition at_spots = {"positions = few or many", has_spots};
static const struct condition at_one_spot = {"positions = max", has_one_spot};
static const struct condition all_steps = {"steps = all", compares};

static const struct parameter *const parameters[] = {
    &(const struct parameter){"inserts", PARAMETER_COUNT, OWN_SETTING(order_settings, inserts), "0",
                              "items to insert; 0 for as many as size", .most = MOST_ITEMS,
                              .words = "$ inserts"},
    &(const struct parameter){
        "positions", PARAMETER_CHOICE, OWN_SETTING(order_settings, positions), "no",
        "inserts go after any item, size/10 spots, size/10000 spots, or one",
        .choices = (const char *const[]){[POSITIONS_NO] = "no",
                                         [POSITIONS_FEW] = "few",
                                         [POSITIONS_MANY] = "many",
                                         [POSITIONS_MAX] = "max",
                                         NULL},
        .value_words = VALUE_WORDS({"few", "inserts at a tenth as many spots as items"},
                                   {"many", "many inserts at each of a few spots"},
                                   {"max", "all inserts at one spot"})},
    &(const struct parameter){"spots", PARAMETER_COUNT, OWN_SETTING(order_settings, spots), NULL,
                              "how many spots few and many have, whatever the size", .least = 1,
                              .most = MOST_ITEMS, .needs = &at_spots, .words = "$ spots"},
    &(const struct parameter){
        "few_from", PARAMETER_CHOICE, OWN_SETTING(order_settings, few_from), "all",
        "the spots of few and many are drawn from all items, or from the first", .needs = &at_spots,
        .choices = (const char *const[]){[FEW_FROM_ALL] = "all", [FEW_FROM_FIRST] = "first", NULL},
        .value_words = VALUE_WORDS({"first", "spots among the first items"})},
    &(const struct parameter){
        "order_pairs", PARAMETER_CHOICE, OWN_SETTING(order_settings, pairs), "drawn",
        "Order compares the drawn positions, or inserted items with what follows them",
        .needs = &all_steps,
        .choices =
            (const char *const[]){[PAIRS_DRAWN] = "drawn", [PAIRS_NEIGHBOURS] = "neighbours", NULL},
        .value_words = VALUE_WORDS({"neighbours", "comparisons of neighbours"})},
    &(const struct parameter){"batch", PARAMETER_COUNT, OWN_SETTING(order_settings, batch), "1",
                              "inserts or comparisons in one call", .least = 1, .most = MOST_BATCH,
                              .words = "batches of $"},
    &(const struct parameter){
        "reserve", PARAMETER_CHOICE, OWN_SETTING(order_settings, reserve), "no",
        "whether each thread inserts all its items in one call, into labels reserved for them",
        .needs = &at_one_spot, .choices = (const char *const[]){"no", "yes", NULL},
        .value_words = VALUE_WORDS({"yes", "one batch a thread, into reserved labels"})},
    &(const struct parameter){
        "steps", PARAMETER_CHOICE, OWN_SETTING(order_settings, steps), "all",
        "Insert, Order, Delete and Mixed, or Insert alone",
        .choices = (const char *const[]){[ALL_STEPS] = "all", [INSERT_STEP_ONLY] = "insert", NULL},
        .value_words = VALUE_WORDS({"insert", "inserts only"})},
    NULL,
};

enum column {
    RELABELS,
    BOTTOM_UPDATES,
    TOP_UPDATES,
    ORDER_REDOS,
    LABELS_PER_INSERT,
    OVERLAP,
    BATCH
};

/* The columns before this one are the structure's counters of the same names. */
#define COUNTED LABELS_PER_INSERT

static const struct result_column columns[] = {
    [RELABELS] =
        {"relabels", TYPE_NUMBER, .roles = ROLE_RESERVED,
         .meaning =
             "Times that an insert found no free label after its item. This and the next three are "
             "the list's counters of the same names, and are empty if it lacks them"},
    [BOTTOM_UPDATES] = {"bottom_updates", TYPE_NUMBER, .roles = ROLE_RESERVED,
                        .meaning = "Items' labels written, the new items' included"},
    [TOP_UPDATES] = {"top_updates", TYPE_NUMBER, .roles = ROLE_RESERVED,
                     .meaning = "Groups' labels written"},
    [ORDER_REDOS] = {"order_redos", TYPE_NUMBER, .roles = ROLE_RESERVED,
                     .meaning = "Times that Order started again because a label had changed"},
    [LABELS_PER_INSERT] = {"labels_per_insert", TYPE_NUMBER,
                           .meaning = "`(bottom_updates + top_updates)` over the inserts"},
    [OVERLAP] = OVERLAP_COLUMN,
    [BATCH] = {"batch", TYPE_COUNT, .meaning = "The key `batch`"},
    {0},
};

static const struct step {
    const char *phase;
    step_calls *calls;
    step_validation *validate;
    unsigned inserts, orders, deletes; /* calls for each insert of the script */
} steps[] = {
    {"insert", call_inserts, validate_inserts, .inserts = 1},
    {"order", call_orders, validate_orders, .orders = 1},
    {"delete", call_deletes, validate_deletes, .deletes = 1},
    {"mixed", call_mixed, validate_mixed, .inserts = 1, .orders = ORDERS_PER_INSERT},
};

#define STEPS G_N_ELEMENTS(steps)

static bool verify(const struct settings *settings, struct error *error) {
    if (script_reserves(settings) && order_settings(settings)->batch > 1)
        return failure(error,
                       "reserve = yes makes a thread's inserts one call, so batch must be 1");
    if (settings->size > MOST_ITEMS)
        return failure(error, "an order list's size can be at most %" PRIu64, MOST_ITEMS);
    return script_inserts(settings) >= settings->threads ||
           failure(error, "%" PRIu64 " inserts are too few for %" PRIu64 " threads",
                   script_inserts(settings), settings->threads);
}

static bool admits(const struct settings *settings, const struct contend_plugin *plugin,
                   struct error *error) {
    const struct contend_order *operations = plugin->operations;
    if (order_settings(settings)->batch > 1 &&
        (!operations->insert_batch || !operations->order_batch))
        return failure(error, "%s lacks the operation '%s', which a batch above 1 needs",
                       plugin->name, operations->insert_batch ? "order_batch" : "insert_batch");
    if (script_reserves(settings) && !operations->insert_reserved)
        return failure(error, "%s lacks the operation 'insert_reserved', which reserve = yes needs",
                       plugin->name);
    if (order_settings(settings)->pairs == PAIRS_NEIGHBOURS && !operations->inspect)
        return failure(error, "%s lacks the hook 'inspect', which order_pairs = neighbours needs",
                       plugin->name);
    return true;
}

static uint64_t bytes_needed(const struct settings *settings, const struct contend_plugin *plugin) {
    const struct contend_order *list = plugin->operations;
    size_t initial = list->bytes_per_initial_item, inserted = list->bytes_per_insert;
    return script_bytes(settings) + settings->size * (initial ? initial : UNDECLARED_ITEM_BYTES) +
           script_inserts(settings) * (inserted ? inserted : UNDECLARED_ITEM_BYTES);
}

struct outcome {
    uint64_t operations, succeeded, inserts;
    double seconds, overlapped_seconds;
    struct traffic traffic;
    double counts[COUNTED]; /* NAN for a counter that the structure lacks */
};

struct order_trial {
    const struct trial_request *request;
    const struct contend_plugin *plugin;
    struct script script;
    const struct step *step;
    atomic_uint threads_done; /* with their share of the step */
    /* One of each for a thread. */
    struct span *spans;
    struct share {
        bool attached;
        uint64_t updates;
    } * shares;
};

struct warmer {
    const struct script *script;
    void *handle;
    uint64_t first, next, end; /* of the thread's inserts */
};

/* Compares the initial items that the thread has just used, and so fetches none ahead of time. */
static void warm_up(void *context) {
    struct warmer *warmer = context;
    const contend_item *anchors = warmer->script->anchors;
    for (unsigned call = 0; call < WARMING_CALLS; call++) {
        warmer->next = warmer->next > warmer->first ? warmer->next - 1 : warmer->end - 1;
        warmer->script->operations->order(warmer->handle, anchors[warmer->next],
                                          anchors[warmer->next + 1]);
    }
}

/* Deletions are not done while the list has put off a part of them. The last thread to finish does
 * that part, inside its clock. The count orders the other threads' deletes before it. */
static void finish_deletes(struct order_trial *trial, void *handle) {
    const struct script *script = &trial->script;
    if (script->operations->tidy &&
        atomic_fetch_add_explicit(&trial->threads_done, 1, memory_order_acq_rel) + 1 ==
            script->settings->threads)
        script->operations->tidy(handle);
}

static void work(struct team *team, unsigned thread, void *context) {
    struct order_trial *trial = context;
    const struct script *script = &trial->script;
    uint64_t first = team_first_item(script->inserts, thread, script->settings->threads);
    uint64_t end = team_first_item(script->inserts, thread + 1, script->settings->threads);
    void *handle = script_attach(script);
    /* The stint counts in the list's own batches, so that no pause splits one. */
    uint64_t unit = order_settings(script->settings)->batch, updates = 0;
    if (trial->step->inserts && script_reserves(script->settings))
        unit = end - first;
    uint64_t units = handle ? (end - first + unit - 1) / unit : 0;

    struct warmer warmer = {script, handle, first, first, end};
    struct stint stint = {team, thread, 0, handle ? warm_up : NULL, .context = &warmer};
    stint_begin(&stint);
    for (uint64_t done = 0, next; (next = stint_next_batch(&stint, done, units)) > 0;
         done += next) {
        warmer.next = MIN(end, first + (done + next) * unit);
        updates += trial->step->calls(script, handle, first + done * unit, warmer.next);
    }
    if (trial->step->deletes && handle)
        finish_deletes(trial, handle);
    trial->spans[thread] = stint_end(&stint);

    trial->shares[thread] = (struct share){handle != NULL, updates};
    script_detach(script, handle);
}

static bool run_step(struct order_trial *trial, struct outcome *outcome,
                     struct trial_report *report) {
    const struct step *step = trial->step;
    size_t threads = trial->request->settings.threads;
    uint64_t inserts = trial->script.inserts, updates = 0;
    if (step->inserts && !script_new_list(&trial->script, &report->note))
        return false;
    for (unsigned column = 0; column < COUNTED; column++)
        outcome->counts[column] =
            -plugin_read_counter(trial->plugin, trial->script.list, columns[column].name);
    struct traffic before = trial_traffic(trial->request);
    if (!team_run(trial->request, work, trial, report))
        return false;
    outcome->traffic = traffic_since(trial_traffic(trial->request), &before);
    for (unsigned column = 0; column < COUNTED; column++)
        outcome->counts[column] +=
            plugin_read_counter(trial->plugin, trial->script.list, columns[column].name);
    for (size_t thread = 0; thread < threads; thread++) {
        if (!trial->shares[thread].attached)
            return failure(&report->note, "there is no memory to attach to the list");
        updates += trial->shares[thread].updates;
    }
    outcome->inserts = inserts * step->inserts;
    outcome->operations = inserts * (step->inserts + step->orders + step->deletes);
    outcome->succeeded = updates + inserts * step->orders;
    outcome->seconds = spans_wall_seconds(trial->spans, threads);
    outcome->overlapped_seconds = spans_overlap(trial->spans, threads) * outcome->seconds;
    if (outcome->succeeded != outcome->operations)
        return failure(&report->note, "%" PRIu64 " updates ran out of memory or were refused",
                       outcome->operations - outcome->succeeded);
    return step->validate(&trial->script, &report->note);
}

static void outcome_add(struct outcome *sum, const struct outcome *part) {
    sum->operations += part->operations;
    sum->succeeded += part->succeeded;
    sum->inserts += part->inserts;
    sum->seconds += part->seconds;
    sum->overlapped_seconds += part->overlapped_seconds;
    for (unsigned column = 0; column < COUNTED; column++)
        sum->counts[column] += part->counts[column];
}

static void add_row(const struct order_trial *trial, const char *phase,
                    const struct outcome *outcome, struct trial_report *report) {
    struct trial_row *row = trial_add_row(report, phase);
    row->operations = outcome->operations;
    row->succeeded = outcome->succeeded;
    row->seconds = outcome->seconds;
    row->traffic = outcome->traffic;
    for (unsigned column = 0; column < COUNTED; column++)
        if (!isnan(outcome->counts[column]))
            trial_set_cell(row, column, "%.0f", outcome->counts[column]);
    double labels = outcome->counts[BOTTOM_UPDATES] + outcome->counts[TOP_UPDATES];
    if (outcome->inserts && !isnan(labels))
        trial_set_cell(row, LABELS_PER_INSERT, "%.4f", labels / (double)outcome->inserts);
    if (outcome->seconds > 0)
        trial_set_cell(row, OVERLAP, "%.3f", outcome->overlapped_seconds / outcome->seconds);
    trial_set_cell(row, BATCH, "%" PRIu64, order_settings(&trial->request->settings)->batch);
}

static bool run_steps(struct order_trial *trial, struct trial_report *report) {
    size_t count = order_settings(&trial->request->settings)->steps == ALL_STEPS ? STEPS : 1;
    struct outcome outcomes[STEPS], whole = {0};
    for (size_t i = 0; i < count; i++) {
        trial->step = &steps[i];
        if (!run_step(trial, &outcomes[i], report))
            return failure_within(&report->note, "%s", steps[i].phase);
        outcome_add(&whole, &outcomes[i]);
    }
    add_row(trial, "all", &whole, report);
    for (size_t i = 0; i < count; i++)
        add_row(trial, steps[i].phase, &outcomes[i], report);
    trial_read_counters(trial->request, trial->plugin, trial->script.list, report);
    report->validated = trial->script.operations->inspect != NULL;
    if (!report->validated)
        error_set(&report->note, "not validated: an order list needs the inspect hook for that");
    return true;
}

static bool run_trial(const struct trial_request *request, const struct contend_plugin *plugin,
                      struct trial_report *report) {
    g_autofree struct span *spans = g_new0(struct span, request->settings.threads);
    g_autofree struct share *shares = g_new0(struct share, request->settings.threads);
    struct order_trial trial = {
        .request = request, .plugin = plugin, .spans = spans, .shares = shares};
    bool valid = script_prepare(&trial.script, request, plugin->operations, &report->note) &&
                 run_steps(&trial, report);
    script_release(&trial.script);
    return valid;
}

const struct workload order_workload = {
    .name = "order",
    .summary = "inserts into an order list, compares, deletes, then mixes inserts and comparisons",
    .interface = CONTEND_ORDER,
    .timing = TIMED_IN_TURNS,
    .can_be_simulated = true,
    .parameters = parameters,
    .columns = columns,
    .phases = (const char *const[]){"insert", "order", "delete", "mixed", NULL},
    .verify = verify,
    .admits = admits,
    .bytes_needed = bytes_needed,
    .run = run_trial,
};
