#include "runner/claims/verdict.h"

#include "runner/claims/claim_list.h"
#include "runner/claims/evidence.h"
#include "runner/text/escape.h"
#include "runner/views/caveats.h"
#include "runner/views/labels.h"

#include <math.h>
#include <string.h>

const char *const ruling_names[] = {"holds", "differs", "inconclusive", "needs more processors"};
const char *const claimant_headings[] = {"The papers' claims", "Contend's targets and self-checks",
                                         "Your own claims"};

/* One finding settles a claim against "each" and for "some". So that many findings do not settle
 * it by chance, that one must do so with Bonferroni's wider interval. */
static enum standing stand(const struct claim *claim, const struct finding *finding,
                           unsigned findings) {
    enum standing settling = claim->judging == JUDGE_SOME ? INSIDE : OUTSIDE;
    enum standing standing =
        bound_place(claim->bound, estimate_interval(finding->estimate, USUAL_CONFIDENCE));
    if (standing != settling || findings == 1)
        return standing;
    double confidence = 1 - (1 - USUAL_CONFIDENCE) / findings;
    return bound_place(claim->bound, estimate_interval(finding->estimate, confidence));
}

/* Counts the standings, and returns the finding that speaks most against "each", or for "some". */
static const struct finding *weigh(const struct claim *claim, const GArray *findings,
                                   struct verdict *verdict) {
    const struct finding *chosen = NULL;
    double direction = claim->judging == JUDGE_SOME ? 1 : -1, chosen_standing = 0, chosen_room = 0;
    for (unsigned i = 0; i < findings->len; i++) {
        const struct finding *finding = &g_array_index(findings, struct finding, i);
        enum standing standing = stand(claim, finding, findings->len);
        verdict->inside += standing == INSIDE;
        verdict->outside += standing == OUTSIDE;
        verdict->least = fmin(verdict->least, finding->estimate.value);
        verdict->most = fmax(verdict->most, finding->estimate.value);
        double room = direction * bound_room(claim->bound, finding->estimate.value);
        if (!chosen || direction * standing > chosen_standing ||
            (direction * standing == chosen_standing && room > chosen_room)) {
            chosen = finding;
            chosen_standing = direction * standing;
            chosen_room = room;
        }
    }
    return chosen;
}

static enum ruling rule(const struct claim *claim, const struct verdict *verdict, bool whole) {
    /* A mean or a fit over part of the values says nothing of that over all. */
    if (verdict->findings == 0 || (!whole && (claim->averaged || claim->x)))
        return INCONCLUSIVE;
    if (claim->judging == JUDGE_SOME) {
        if (verdict->inside > 0)
            return HOLDS;
        return whole && verdict->outside == verdict->findings ? DIFFERS : INCONCLUSIVE;
    }
    if (verdict->outside > 0)
        return DIFFERS;
    return whole && verdict->inside == verdict->findings ? HOLDS : INCONCLUSIVE;
}

/* Without a record, as many as a trial was seen on. */
static double processors_of(const struct results *results) {
    double processors = results->machine->allowed;
    const double *seen = results_numbers(results, COLUMN_CPUS);
    for (unsigned row = 0; !results->machine->allowed && seen && row < results->csv->rows; row++)
        processors = fmax(processors, seen[row]);
    return fmin(processors, results->machine->quota);
}

static char *describe_place(const struct experiment_view *experiment_view,
                            const struct finding *finding, const GArray *findings) {
    unsigned varying = 0, of_baseline = 0;
    for (unsigned i = 0; i < findings->len; i++) {
        const struct finding *other = &g_array_index(findings, struct finding, i);
        for (int by = 0; by < DIMENSIONS; by++) {
            if (other->subject->rank[by] != finding->subject->rank[by])
                varying |= DIMENSION_BIT(by);
            if (finding->baseline && other->baseline->rank[by] != finding->baseline->rank[by] &&
                finding->baseline->rank[by] != finding->subject->rank[by])
                of_baseline |= DIMENSION_BIT(by);
        }
    }
    g_autofree char *subject =
        label_configuration(experiment_view, finding->subject, varying & finding->named);
    of_baseline &= finding->named;
    if (!of_baseline)
        return g_steal_pointer(&subject);
    g_autofree char *baseline =
        label_configuration(experiment_view, finding->baseline, of_baseline);
    return g_strconcat(subject, *subject ? ", over " : "over ", baseline, NULL);
}

static void append_choices(GString *text, const char *before, GArray *const *choices) {
    static const enum dimension order[] = {BY_STRUCTURE, BY_CASE, BY_PHASE, BY_SIZE, BY_THREADS};
    for (size_t i = 0; i < G_N_ELEMENTS(order); i++) {
        const GArray *choice = choices[order[i]];
        const struct choice_item *items = choice ? (struct choice_item *)choice->data : NULL;
        if (!choice || (choice->len == 1 && order[i] == BY_PHASE && !strcmp(items->text, "all")))
            continue;
        g_string_append(text, before);
        before = "; ";
        if (order[i] == BY_SIZE || order[i] == BY_THREADS)
            g_string_append_printf(text, "%s ", dimension_name(order[i]));
        for (unsigned j = 0; j < choice->len; j++)
            g_string_append(g_string_append(text, j ? ", " : ""), items[j].text);
    }
}

static char *describe_test(const struct claim *claim) {
    static const char *const openings[] = {
        [JUDGE_EACH] = "", [JUDGE_SOME] = "somewhere, ", [JUDGE_EXPONENT] = "the exponent of "};
    GString *text = g_string_new(openings[claim->judging]);
    g_string_append(g_string_append(text, claim->of_spread ? "the spread of " : ""),
                    claim->y->text);
    if (claim->x)
        g_string_append_printf(text, " in %s", claim->x->text);
    append_choices(text, " for ", claim->subject);
    append_choices(text, ", over that for ", claim->baseline);
    g_string_append_printf(text, ", is %s", claim->criterion);
    const char *joint = " on average over ";
    for (int by = 0; by < DIMENSIONS; by++) {
        if (!(claim->averaged & DIMENSION_BIT(by)))
            continue;
        g_string_append(g_string_append(text, joint), dimension_name(by));
        joint = " and ";
    }
    return g_string_free(text, false);
}

/* What this machine can show of a claim that takes more processors. Returns a sentence on how that
 * departs from the claim. */
static const char *gather_nearest(const struct claim *claim, const struct results *results,
                                  struct evidence *evidence) {
    if (evidence->findings->len > 0)
        return "";
    struct claim nearest = *claim;
    nearest.processors = 0;
    evidence_clear(evidence);
    *evidence = evidence_gather(&nearest, results);
    if (evidence->findings->len > 0)
        return " The value here is from oversubscribed trials.";
    g_autoptr(GArray) most = choice_parse("most", BY_THREADS, &(struct error){""});
    nearest.subject[BY_THREADS] = most;
    evidence_clear(evidence);
    *evidence = evidence_gather(&nearest, results);
    for (unsigned i = 0; i < evidence->findings->len; i++)
        if (g_array_index(evidence->findings, struct finding, i).subject->oversubscribed)
            return " The value here is for the most threads that ran, which were oversubscribed.";
    return evidence->findings->len ? " The value here is for the most threads that ran." : "";
}

static char *explain(const struct verdict *verdict, const struct evidence *evidence) {
    if (evidence->gap->len)
        return g_strdup_printf("The run lacks %s.", evidence->gap->str);
    if (verdict->ruling != INCONCLUSIVE)
        return g_strdup("");
    if (verdict->findings == 0)
        return g_strdup("The run has nothing to compare.");
    return g_strdup(isnan(verdict->interval.low) ? "One repeat has no interval."
                                                 : "The noise leaves it open.");
}

static struct verdict *judge(const struct claim *claim,
                             const struct experiment_view *experiment_view, const char *changes) {
    const struct results *results = experiment_view->results;
    struct evidence evidence = evidence_gather(claim, results);
    double processors = processors_of(results);
    g_autofree char *explanation = NULL;
    bool lacks_processors = processors < (double)claim->processors;
    if (lacks_processors)
        explanation = g_strdup_printf(
            "It takes %" G_GUINT64_FORMAT " processors; the run had %g.%s", claim->processors,
            processors, gather_nearest(claim, results, &evidence));
    const char *machine = results->machine->name;
    if (!machine)
        machine = results->csv->rows ? cell_in(results->csv, 0, COLUMN_MACHINE) : "";
    struct verdict *verdict = g_new(struct verdict, 1);
    *verdict = (struct verdict){.experiment = g_utf8_make_valid(results->name, -1),
                                .title = g_strdup(experiment_view->title),
                                .machine = g_strdup(machine),
                                .claim = g_strdup(claim->name),
                                .says = g_strdup(claim->says),
                                .source = g_strdup(claim->source ? claim->source : ""),
                                .published = g_strdup(claim->published),
                                .test = describe_test(claim),
                                .kind = claim->kind,
                                .quick = caveats_is_quick(results),
                                .findings = evidence.findings->len,
                                .least = NAN,
                                .most = NAN};
    const struct finding *deciding = weigh(claim, evidence.findings, verdict);
    struct estimate estimate =
        deciding ? deciding->estimate : (struct estimate){NAN, NAN, 0, false};
    verdict->value = estimate.value;
    verdict->interval = estimate_interval(estimate, USUAL_CONFIDENCE);
    verdict->where =
        deciding ? describe_place(experiment_view, deciding, evidence.findings) : g_strdup("");
    verdict->ruling =
        lacks_processors ? NEEDS_PROCESSORS : rule(claim, verdict, evidence.gap->len == 0);
    if (!explanation)
        explanation = explain(verdict, &evidence);
    verdict->note = g_strstrip(g_strjoin(" ", explanation, changes, NULL));
    evidence_clear(&evidence);
    return verdict;
}

bool verdicts_judge(const struct experiment_view *experiment_view, GPtrArray *verdicts,
                    struct error *error) {
    struct claim_list list;
    if (!claim_list_read(&list, experiment_view->results, error))
        return false;
    for (unsigned i = 0; i < list.claims->len; i++)
        g_ptr_array_add(verdicts, judge(list.claims->pdata[i], experiment_view, list.changes));
    claim_list_clear(&list);
    return true;
}

void verdict_free(void *pointer) {
    struct verdict *verdict = pointer;
    char *texts[] = {verdict->experiment, verdict->title,  verdict->machine,   verdict->claim,
                     verdict->says,       verdict->source, verdict->published, verdict->test,
                     verdict->where,      verdict->note};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
    g_free(verdict);
}

char *verdict_measured(const struct verdict *verdict) {
    return label_estimate(verdict->value, verdict->interval.low, verdict->interval.high);
}

char *verdicts_tally(const GPtrArray *verdicts, enum claimant claimant) {
    static const char *const plurals[RULINGS] = {"hold", "differ", "inconclusive",
                                                 "need more processors"};
    unsigned counts[RULINGS] = {0}, quick = 0, all = 0;
    for (unsigned i = 0; i < verdicts->len; i++) {
        const struct verdict *verdict = verdicts->pdata[i];
        if (claimant_of(verdict->kind) != claimant)
            continue;
        all++;
        counts[verdict->ruling]++;
        quick += verdict->quick;
    }
    GString *text = g_string_new("");
    for (int ruling = 0; ruling < RULINGS; ruling++)
        if (counts[ruling])
            g_string_append_printf(text, "%s%u %s", text->len ? ", " : "", counts[ruling],
                                   (counts[ruling] == 1 ? ruling_names : plurals)[ruling]);
    if (quick)
        g_string_append(text, quick == all ? " (quick run)" : " (some from a quick run)");
    return g_string_free(text, false);
}

char *verdicts_csv(const GPtrArray *verdicts) {
    GString *text = g_string_new("experiment,machine,claim,verdict,scale,says,source,published,"
                                 "test,where,note,measured,ci95_low,ci95_high,least,most,findings,"
                                 "inside,outside,kind\r\n");
    for (unsigned i = 0; i < verdicts->len; i++) {
        const struct verdict *of = verdicts->pdata[i];
        const char *cells[] = {of->experiment,
                               of->machine,
                               of->claim,
                               ruling_names[of->ruling],
                               of->quick ? "quick" : "full",
                               of->says,
                               of->source,
                               of->published,
                               of->test,
                               of->where,
                               of->note};
        double numbers[] = {of->value, of->interval.low, of->interval.high, of->least,
                            of->most,  of->findings,     of->inside,        of->outside};
        escape_csv_row(text, cells, G_N_ELEMENTS(cells), numbers, G_N_ELEMENTS(numbers));
        /* Before the line's end: scripts may count on the places of the other columns. */
        g_string_truncate(text, text->len - strlen("\r\n"));
        g_string_append_printf(text, ",%s\r\n", claim_kind_names[of->kind]);
    }
    return g_string_free(text, false);
}
