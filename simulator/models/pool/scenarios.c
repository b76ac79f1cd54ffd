/* Which calls to make on a pool. They are written as in tokens: see model.h. */
#include "simulator/models/pool/model.h"

#include "simulator/search/dice.h"

/* One in so many: of elements, that it is a copy of the one before; of calls; and of set-ups. */
#define ODDS_OF_A_COPY 8
#define ODDS_OF_A_NEW_HABIT 16
#define ODDS_OF_LEAVING 12
#define ODDS_OF_A_RELATED_MOVE 16
#define ODDS_OF_AN_ORPHANED_SET_UP 4

/* What the set-up adds is in the main thread's segment, so the others have to steal it. */
static const char *const races[] = {
    /* An empty pool, and the last element. */
    "/r/r", "/a1/r", "a1/r/r", "/a1,r/r", "a1,a2/r/r", "/a1,a2,r/r", "/a1,r/a2,r",
    /* A steal moves elements behind a search, into a segment on either side of it. */
    "a1,a2,a3/r/r/r", "/a1,a2,a3,r/r/r", "/r/r/a1,a2,a3,r", "/r/a1,a2,a3,a4,r,r/r",
    /* Never empty, though no element stays throughout. */
    "a1/a2,r/r", "/a1,r/r/a2", "a1,l/l/r/a2,l,j,r",
    /* Leaving with elements, and joining, while another searches. */
    "/a1,l/r", "/a1,a2,l/r,r", "a1,a2,l/l,j,r/r", "l/a1,l,j,r/l,j,r", "/a1,l/a2,l/r",
    "a1,a2,a3/r,l/r,r", "/r/l,j,a1,l", "l/a1,l/l,j,a2,r,r",
    /* Copies, and elements that a pool might reserve. */
    "a0,a0/r,a0/r,r", "/a18446744073709551615,a0/r,r", "/a7,a7,a7/r,a7,r",
    /* Order: within one producer, across two, and between removes that overlap adds. */
    "/a1,a2/r,r", "a1/a2/r,r", "/a1,a2/a3,a4", "a1/r,a2/a3,r", "a1,a2/r,r,a3,a4/r",
    /* Searches that outlast a round. */
    "/r,r,a1/r,r", "/r,a1,r/r,a2,r", "a1,a2,a3,a4/r,r/r,r/r",
    /* Enough for a pool that keeps its elements in large blocks to split several. */
    "a1_1100/r/r/r"};

/* These follow a number of adds, so that splits meet each shape of a small segment, and then both
 * halves grow and shrink in whatever they share. */
static const char *const crowded_races[] = {"/r,a100,a101,a102/r,a103,a104", "/d/d",
                                            "/r,l/r,r,a100"};
static const unsigned crowds[] = {2, 3, 4, 5, 6, 7, 8, 11, 16};

/* Where the roles are limited, the first thread produces and the last consumes. A call that its
 * thread may not make becomes the other one, or is dropped. */
static void deal_roles(unsigned traits, struct scenario *scenario) {
    /* Above the elements that any scenario names, but for the greatest. */
    uint64_t fresh_element = 100000;
    for (unsigned thread = 0; thread < scenario->thread_count; thread++) {
        struct script *script = &scenario->scripts[thread];
        unsigned barred =
            traits & ((thread > 0 ? CONTEND_ONE_PRODUCER : 0) |
                      (thread + 1 < scenario->thread_count ? CONTEND_ONE_CONSUMER : 0));
        unsigned kept = 0;
        for (unsigned index = 0; index < script->count; index++) {
            struct call call = script->calls[index];
            if (barred & pool_limit_on(call.operation))
                call = call.operation == CONTEND_POOL_ADD
                           ? (struct call){.operation = CONTEND_POOL_REMOVE}
                           : (struct call){CONTEND_POOL_ADD, {fresh_element++}};
            if (!(barred & pool_limit_on(call.operation)))
                script->calls[kept++] = call;
        }
        script->count = kept;
    }
}

static void fit_to(const struct contend_plugin *plugin, struct scenario *scenario) {
    if (plugin->traits & CONTEND_SEQUENTIAL)
        scenario_serialize(scenario);
    deal_roles(plugin->traits, scenario);
}

bool pool_aimed_scenario(const struct contend_plugin *plugin, size_t index,
                         struct scenario *scenario) {
    scenario_clear(scenario);
    size_t crowded = index - G_N_ELEMENTS(races);
    if (index < G_N_ELEMENTS(races)) {
        scenario_parse(scenario, POOL_LETTERS, races[index]);
    } else if (crowded < G_N_ELEMENTS(crowded_races) * G_N_ELEMENTS(crowds)) {
        for (unsigned count = 1; count <= crowds[crowded / G_N_ELEMENTS(crowded_races)]; count++)
            scenario_add(scenario, MAIN_THREAD, (struct call){CONTEND_POOL_ADD, {count}});
        scenario_parse(scenario, POOL_LETTERS,
                       crowded_races[crowded % G_N_ELEMENTS(crowded_races)]);
    } else {
        return false;
    }
    fit_to(plugin, scenario);
    return true;
}

static struct call draw_add(struct random *random, uint64_t *last_element) {
    *last_element += !dice_one_in(random, ODDS_OF_A_COPY);
    return (struct call){CONTEND_POOL_ADD, {*last_element}};
}

static void draw_script(struct random *random, struct scenario *scenario, unsigned thread,
                        unsigned calls, uint64_t *last_element) {
    static const unsigned add_percentages[] = {0, 30, 50, 50, 80};
    unsigned add_percentage = 0;
    for (unsigned call = 0; call < calls; call++) {
        /* A thread changes its habit now and then, so that the pool fills and runs dry. */
        if (call == 0 || dice_one_in(random, ODDS_OF_A_NEW_HABIT))
            add_percentage = add_percentages[random_below(random, G_N_ELEMENTS(add_percentages))];
        if (dice_one_in(random, ODDS_OF_LEAVING)) {
            scenario_add(scenario, thread, (struct call){.operation = POOL_LEAVE});
            if (call + 1 < calls)
                scenario_add(scenario, thread, (struct call){.operation = POOL_JOIN});
        } else if (dice_percent(random, add_percentage)) {
            scenario_add(scenario, thread, draw_add(random, last_element));
        } else {
            scenario_add(scenario, thread, (struct call){.operation = CONTEND_POOL_REMOVE});
        }
    }
}

void pool_random_scenario(const struct contend_plugin *plugin, enum scenario_kind kind,
                          struct random *random, struct scenario *scenario) {
    static const struct {
        unsigned most_set_up, least_threads, most_threads, most_calls;
    } shapes[] = {
        [SCENARIO_SMALL] = {5, 2, 3, 3},           [SCENARIO_CROSSED] = {5, 2, 2, 2},
        [SCENARIO_LARGE] = {9, 2, MAX_THREADS, 6}, [SCENARIO_SEQUENTIAL] = {40, 1, 1, 80},
        [SCENARIO_STARVING] = {4, 2, 2, 12},       [SCENARIO_LONG] = {40, 2, MAX_THREADS, 400},
    };
    scenario_clear(scenario);
    /* A pool has no query that could read a record of updates. */
    if (kind == SCENARIO_UPDATES)
        return;
    uint64_t last_element = 0;
    for (uint64_t left = random_below(random, shapes[kind].most_set_up + 1); left > 0; left--)
        scenario_add(scenario, MAIN_THREAD, draw_add(random, &last_element));
    if (dice_one_in(random, ODDS_OF_AN_ORPHANED_SET_UP))
        scenario_add(scenario, MAIN_THREAD, (struct call){.operation = POOL_LEAVE});

    unsigned threads = shapes[kind].least_threads, most_calls = shapes[kind].most_calls;
    threads += (unsigned)random_below(random, shapes[kind].most_threads - threads + 1);
    for (unsigned thread = 0; thread < threads; thread++)
        draw_script(random, scenario, thread,
                    most_calls - (unsigned)random_below(random, most_calls / 2 + 1), &last_element);
    fit_to(plugin, scenario);
}

/* Both of a pool's operations change it, so here an update is what may leave more in it. */
struct call pool_look_at(struct call update) {
    (void)update;
    return (struct call){.operation = CONTEND_POOL_REMOVE};
}

struct call pool_related_call(const struct contend_plugin *plugin, const struct scenario *scenario,
                              struct call near, bool updates, struct random *random) {
    (void)plugin;
    if (near.operation == POOL_LEAVE && dice_coin(random))
        return (struct call){.operation = POOL_JOIN};
    if (dice_one_in(random, ODDS_OF_A_RELATED_MOVE))
        return (struct call){.operation = dice_coin(random) ? POOL_LEAVE : POOL_JOIN};
    if (!updates)
        return (struct call){.operation = CONTEND_POOL_REMOVE};
    uint64_t last_element = 0;
    for (unsigned thread = 0; thread <= MAIN_THREAD; thread++)
        for (unsigned index = 0; index < scenario->scripts[thread].count; index++)
            last_element = MAX(last_element, scenario->scripts[thread].calls[index].arguments[0]);
    return draw_add(random, &last_element);
}

/* Elements are cheap, and pools keep hundreds in a block. So every other large scenario gets up to
 * this many more, whatever its size. */
#define MOST_IN_A_FLOOD 3000
#define MOST_STRETCHES 2

static void add_stretch(struct scenario *scenario, unsigned thread, unsigned size,
                        uint64_t *last_element, struct random *random) {
    enum {
        ADDS,
        DRAIN,
        WAYS = 4 /* the others remove some */
    };
    unsigned way = dice_below(random, WAYS), count = 1 + dice_below(random, size / 2);
    if (way == ADDS) {
        scenario_add(scenario, thread, (struct call){CONTEND_POOL_ADD, {*last_element + 1, count}});
        *last_element += count;
    } else {
        scenario_add_run(
            scenario, thread,
            (struct call){.operation = way == DRAIN ? POOL_DRAIN : CONTEND_POOL_REMOVE},
            (const uint64_t[MAX_ARGUMENTS]){0}, way == DRAIN ? 1 : count);
    }
}

void pool_large_scenario(const struct contend_plugin *plugin, unsigned size, struct random *random,
                         struct scenario *scenario) {
    scenario_add_run(scenario, MAIN_THREAD, (struct call){CONTEND_POOL_ADD, {1}},
                     (const uint64_t[MAX_ARGUMENTS]){1}, size);
    if (dice_coin(random)) {
        unsigned flood = 1 + dice_below(random, MOST_IN_A_FLOOD);
        scenario_add(scenario, MAIN_THREAD, (struct call){CONTEND_POOL_ADD, {size + 1, flood}});
        size += flood;
    }
    uint64_t last_element = size;
    for (unsigned thread = 2 + dice_coin(random); thread-- > 0;)
        for (unsigned left = 1 + dice_below(random, MOST_STRETCHES); left > 0; left--)
            add_stretch(scenario, thread, size, &last_element, random);
    deal_roles(plugin->traits, scenario);
}
