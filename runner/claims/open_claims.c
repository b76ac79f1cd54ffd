#include "runner/claims/open_claims.h"

#include "runner/claims/claim_list.h"
#include "runner/claims/obstacle.h"

#include <math.h>

/* After fewer repeats, a value that more would decide too often lies on its bound by chance. */
#define REPEATS_BEFORE_GIVING_UP 20

static void open_claim_free(void *pointer) {
    struct open_claim *open = pointer;
    g_free(open->name);
    g_ptr_array_unref(open->configurations);
    g_free(open);
}

/* Where no one state has all that a claim needs, all of it is measured again. */
static const struct evidence *open_evidence(const struct hearing *hearing) {
    return hearing->is_scattered ? &hearing->across_states
                                 : &hearing_judgement(hearing, 0)->evidence;
}

/* UINT64_MAX for a quantity that is decided. */
static uint64_t next_look(const struct claim *claim, const struct hearing *hearing,
                          const struct repeat_log *repeat_log, unsigned index) {
    const struct evidence *evidence = open_evidence(hearing);
    const struct quantity *quantity = &g_array_index(evidence->quantities, struct quantity, index);
    if (!hearing->is_scattered && ruling_stand(claim, evidence, quantity) != UNDECIDED)
        return UINT64_MAX;
    struct look look = repeat_log_look(repeat_log, quantity->terms);
    return repeat_log_reached(repeat_log, quantity->terms) < look.repeats
               ? look.repeats
               : look_after(look).repeats;
}

/* Only the undecided quantities whose next look comes soonest are to get further repeats. */
static struct open_claim *describe(const struct claim *claim, const struct hearing *hearing,
                                   const struct repeat_log *repeat_log) {
    const struct evidence *evidence = open_evidence(hearing);
    struct open_claim open = {g_strdup(claim->name),
                              claimant_of(claim->kind),
                              g_ptr_array_new(),
                              .next_repeats = UINT64_MAX,
                              .fewest_repeats = UINT64_MAX,
                              .need = ruling_need(claim, evidence, repeat_log)};
    for (unsigned i = 0; i < evidence->quantities->len; i++) {
        uint64_t next = next_look(claim, hearing, repeat_log, i);
        open.next_repeats = MIN(open.next_repeats, next);
    }
    g_autoptr(GHashTable) listed = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) wanted = g_hash_table_new(NULL, NULL);
    for (unsigned i = 0; i < evidence->quantities->len; i++) {
        if (next_look(claim, hearing, repeat_log, i) != open.next_repeats)
            continue;
        const GArray *terms = g_array_index(evidence->quantities, struct quantity, i).terms;
        uint64_t reached = repeat_log_reached(repeat_log, terms);
        open.fewest_repeats = MIN(open.fewest_repeats, reached);
        repeat_log_want(repeat_log, terms, open.next_repeats, wanted);
        for (unsigned j = 0; j < terms->len; j++) {
            void *configuration = (void *)g_array_index(terms, struct term, j).configuration;
            if (g_hash_table_add(listed, configuration))
                g_ptr_array_add(open.configurations, configuration);
        }
    }
    open.next_seconds = repeat_log_seconds(wanted);
    return g_memdup2(&open, sizeof open);
}

static bool can_be_decided(const struct claim *claim, const struct results *results,
                           const struct repeat_log *repeat_log, struct hearing *hearing) {
    struct obstacle obstacle = obstacle_find(claim, results, repeat_log, hearing);
    g_free(obstacle.sentence);
    const struct evidence *evidence = open_evidence(hearing);
    return obstacle.ruling == INCONCLUSIVE && evidence->gap->len == 0 &&
           evidence->quantities->len > 0 && !ruling_lacks_witness(claim, evidence) &&
           !evidence_lacks_intervals(evidence, claim, results_in_state(results, ACROSS_STATES));
}

/* Giving up adds no wrong verdict, so it may depend on the values. */
static bool sits_on_its_bound(const struct open_claim *open) {
    return open->next_repeats > MOST_REPEATS_FORESEEN ||
           (isinf(open->need.repeats) && open->fewest_repeats >= REPEATS_BEFORE_GIVING_UP);
}

GPtrArray *open_claims_find(const struct results *results, struct error *error) {
    struct claim_list list;
    if (!claim_list_read(&list, results, error))
        return NULL;
    g_autoptr(RepeatLog) repeat_log = repeat_log_new(results);
    GPtrArray *all = g_ptr_array_new_with_free_func(open_claim_free);
    for (unsigned i = 0; i < list.claims->len; i++) {
        const struct claim *claim = list.claims->pdata[i];
        if (g_hash_table_contains(list.unmeasured, claim))
            continue;
        struct hearing hearing = hearing_hold(claim, results, repeat_log);
        if (can_be_decided(claim, results, repeat_log, &hearing)) {
            struct open_claim *open = describe(claim, &hearing, repeat_log);
            open->claimant = list.built_in ? open->claimant : OF_USER;
            g_ptr_array_add(all, open);
            if (sits_on_its_bound(open))
                g_ptr_array_remove(all, open);
        }
        hearing_clear(&hearing);
    }
    claim_list_clear(&list);
    return all;
}
