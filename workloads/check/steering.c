#include "workloads/check/steering.h"

#include "workloads/check/coverage.h"
#include "workloads/check/variation.h"

#include <string.h>

/* The work spent on one itinerary at a time, so that a cheap one gets more variations. */
#define WORK_OF_A_START 2000
#define WORK_OF_A_PURSUIT 10000
#define WORK_OF_A_LEG 20
/* A rare feature is the rarest of this many. */
#define FEATURES_COMPARED 8
#define COMPOUND_PERCENT 40

static struct feature {
    struct itinerary *itinerary; /* shared, and only as long as it has to be */
    uint64_t work;               /* of that itinerary */
    uint64_t effort;             /* of all executions that showed the feature */
    bool trimmed;
} features[FEATURES];
static GArray *known[2]; /* the numbers of the simple ones, and of the compound ones */

static const struct model *model;
static const struct contend_plugin *plugin;
static struct tally *tally;
static struct random *dice;
static struct scenario *scenario;

static struct attempt {
    struct itinerary itinerary;
    struct stops stops;
} origin, latest;

void steering_open(const struct model *new_model, const struct checking_build *build,
                   struct tally *new_tally, struct random *random, struct scenario *new_scenario) {
    model = new_model;
    plugin = build->plugin.descriptor;
    tally = new_tally;
    dice = random;
    scenario = new_scenario;
    for (size_t index = 0; index < G_N_ELEMENTS(known); index++)
        known[index] = g_array_new(false, false, sizeof(uint32_t));
    coverage_open(build);
}

static void copy(struct itinerary *to, const struct itinerary *from) {
    memcpy(to, from, itinerary_bytes(from));
}

static uint64_t scenario_hash(void) {
    uint64_t hash = random_hash(scenario->seed);
    for (unsigned thread = 0; thread <= MAIN_THREAD; thread++) {
        const struct script *script = &scenario->scripts[thread];
        hash = random_hash(hash + script->count);
        for (const struct call *call = script->calls; call < script->calls + script->count; call++)
            hash =
                random_hash(random_hash(random_hash(hash + call->operation) + call->arguments[0]) +
                            call->arguments[1]);
    }
    return hash;
}

static const struct execution *follow(struct attempt *attempt) {
    static uint64_t loaded;
    itinerary_to_scenario(&attempt->itinerary, scenario);
    uint64_t hash = scenario_hash();
    if (hash != loaded) {
        execution_load(scenario);
        tally->scenarios++;
    }
    loaded = hash;
    return itinerary_follow(&attempt->itinerary, &attempt->stops);
}

static void keep_if_better(struct itinerary *itinerary, uint64_t work) {
    const GArray *shown = coverage_features();
    struct itinerary *kept = NULL;
    for (unsigned index = 0; index < shown->len; index++) {
        uint32_t number = g_array_index(shown, uint32_t, index);
        struct feature *feature = &features[number];
        feature->effort += work;
        if (feature->itinerary && feature->work <= work)
            continue;
        if (feature->itinerary)
            g_rc_box_release(feature->itinerary);
        else
            g_array_append_val(known[number >= FIRST_COMPOUND_FEATURE], number);
        kept = kept ? g_rc_box_acquire(kept) : g_rc_box_dup(itinerary_bytes(itinerary), itinerary);
        feature->itinerary = kept;
        feature->work = work;
    }
}

/* Dropping a leg leaves the others as they are, so this keeps a fault that shrink would lose. */
static const struct execution *drop_needless_legs(struct attempt *faulty, enum fault_kind kind) {
    static struct attempt shorter;
    for (unsigned before = 0; before != faulty->itinerary.count;) {
        before = faulty->itinerary.count;
        for (unsigned place = before; place-- > 0 && kind != FAULT_UNSUPPORTED;) {
            shorter.itinerary = faulty->itinerary;
            itinerary_remove(&shorter.itinerary, place);
            if (follow(&shorter)->fault.kind == kind)
                faulty->itinerary = shorter.itinerary;
        }
    }
    return follow(faulty);
}

static const struct execution *try(struct attempt *attempt) {
    const struct execution *execution = follow(attempt);
    if (execution->fault.kind != FAULT_NONE)
        return drop_needless_legs(attempt, execution->fault.kind);
    /* Not what the tally says, which depends on whether the set-up had to be run again. */
    keep_if_better(&attempt->itinerary,
                   execution->run.steps + (uint64_t)WORK_OF_A_LEG * attempt->itinerary.count);
    return NULL;
}

/* Short random walks from the origin, since one change at a time may show nothing new. */
static const struct execution *explore(uint64_t work) {
    uint64_t end = tally->work + work;
    const struct execution *found = try(&origin);
    for (bool at_origin = true; !found && tally->work < end; at_origin = random_below(dice, 2)) {
        if (at_origin)
            copy(&latest.itinerary, &origin.itinerary);
        vary(&latest.itinerary, at_origin ? &origin.stops : &latest.stops, model, plugin, dice);
        found = try(&latest);
    }
    return found;
}

const struct execution *steering_start_from_scenario(void) {
    itinerary_from_scenario(&origin.itinerary, scenario, dice);
    return origin.itinerary.count ? explore(WORK_OF_A_START) : NULL;
}

static uint32_t draw_rare_feature(void) {
    const GArray *numbers = known[known[1]->len > 0 && random_below(dice, 100) < COMPOUND_PERCENT];
    uint32_t rarest = 0;
    for (unsigned rank = 0; rank < FEATURES_COMPARED; rank++) {
        uint32_t rival = g_array_index(numbers, uint32_t, random_below(dice, numbers->len));
        if (rank == 0 || features[rival].effort < features[rarest].effort)
            rarest = rival;
    }
    return rarest;
}

/* Drops from the origin what the feature does not need, so that variations fall where it counts. */
static const struct execution *trim_origin(uint32_t number) {
    for (unsigned length = origin.itinerary.count / 2; length > 0; length /= 3) {
        length = length < 3 ? 1 : length;
        for (unsigned end = origin.itinerary.count;
             end >= length && origin.itinerary.count > length; end -= length) {
            copy(&latest.itinerary, &origin.itinerary);
            for (unsigned place = end; place > end - length; place--)
                itinerary_remove(&latest.itinerary, place - 1);
            const struct execution *found = try(&latest);
            if (found)
                return found;
            if (coverage_shows(number))
                copy(&origin.itinerary, &latest.itinerary);
        }
    }
    return NULL;
}

const struct execution *steering_pursue_rare_feature(void) {
    uint32_t number = draw_rare_feature();
    struct feature *feature = &features[number];
    copy(&origin.itinerary, feature->itinerary);
    const struct execution *found = feature->trimmed ? NULL : trim_origin(number);
    feature->trimmed = true;
    return found ? found : explore(WORK_OF_A_PURSUIT);
}

unsigned steering_feature_count(void) {
    return known[0]->len + known[1]->len;
}
