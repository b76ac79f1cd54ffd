#include "runner/experiment/claim.h"

#include "runner/text/suggest.h"
#include "runner/text/values.h"

#include <string.h>

#define MOST_PROCESSORS 1000000

static const char *const judgings[] = {"each", "some", "exponent", NULL};
static const char *const takings[] = {"mean", "spread", NULL};
/* As the keys name the dimensions. */
static const char *const plurals[] = {"cases", "sizes", "threads", "phases", "structures", NULL};

#define FIELD(name) offsetof(struct claim, name)
static const struct key {
    const char *name;
    size_t offset;
    enum {
        TEXT,
        FORMULA,
        CHOICE,
        CRITERION,
        JUDGING,
        TAKING,
        DIMENSION_LIST,
        PROCESSORS
    } type;
    enum dimension by; /* of a choice */
} keys[] = {
    {"says", FIELD(says), .type = TEXT},
    {"source", FIELD(source), .type = TEXT},
    {"published", FIELD(published), .type = TEXT},
    {"is", FIELD(criterion), .type = CRITERION},
    {"y", FIELD(y), .type = FORMULA},
    {"x", FIELD(x), .type = FORMULA},
    {"judge", FIELD(judging), .type = JUDGING},
    {"take", FIELD(of_spread), .type = TAKING},
    {"mean_over", FIELD(averaged), .type = DIMENSION_LIST},
    {"processors", FIELD(processors), .type = PROCESSORS},
    {"structures", FIELD(subject[BY_STRUCTURE]), CHOICE, BY_STRUCTURE},
    {"cases", FIELD(subject[BY_CASE]), CHOICE, BY_CASE},
    {"phases", FIELD(subject[BY_PHASE]), CHOICE, BY_PHASE},
    {"threads", FIELD(subject[BY_THREADS]), CHOICE, BY_THREADS},
    {"sizes", FIELD(subject[BY_SIZE]), CHOICE, BY_SIZE},
    {"over_structures", FIELD(baseline[BY_STRUCTURE]), CHOICE, BY_STRUCTURE},
    {"over_cases", FIELD(baseline[BY_CASE]), CHOICE, BY_CASE},
    {"over_phases", FIELD(baseline[BY_PHASE]), CHOICE, BY_PHASE},
    {"over_threads", FIELD(baseline[BY_THREADS]), CHOICE, BY_THREADS},
    {"over_sizes", FIELD(baseline[BY_SIZE]), CHOICE, BY_SIZE},
};

struct reader {
    const struct ini_file *file;
    const char *const *measures;
    struct error *error;
};

static const struct key *find_key(const char *name, struct error *error) {
    const char *known[G_N_ELEMENTS(keys) + 1] = {NULL};
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        known[i] = keys[i].name;
        if (strcmp(name, known[i]) == 0)
            return &keys[i];
    }
    fail_unknown(error, "key", name, known);
    return NULL;
}

static bool verify_cases(const struct reader *reader, const GArray *choice) {
    g_autoptr(GPtrArray) names = ini_section_names(reader->file, "case");
    if (names->len == 0)
        g_ptr_array_add(names, "default");
    g_ptr_array_add(names, NULL);
    const char *const *known = (const char *const *)names->pdata;
    for (unsigned i = 0; i < choice->len; i++) {
        const struct choice_item *item = &g_array_index(choice, struct choice_item, i);
        const char *const *name = known;
        while (*name && !choice_item_matches(item, *name, 0, 0))
            name++;
        if (!*name)
            return fail_unknown(reader->error, "case", item->text, known);
    }
    return true;
}

static bool store(const struct reader *reader, struct claim *claim, const struct key *key,
                  const char *text) {
    void *field = (char *)claim + key->offset;
    switch (key->type) {
    case FORMULA:
        *(struct formula **)field = formula_parse(text, reader->measures, reader->error);
        return *(struct formula **)field != NULL;
    case CHOICE:
        *(GArray **)field = choice_parse(text, key->by, reader->error);
        return *(GArray **)field && (key->by != BY_CASE || verify_cases(reader, *(GArray **)field));
    case JUDGING:
        return parse_choice(text, judgings, field, reader->error);
    case TAKING:
        return parse_choice(text, takings, field, reader->error);
    case DIMENSION_LIST:
        return parse_choices(text, plurals, field, reader->error);
    case PROCESSORS:
        return parse_count(text, 1, MOST_PROCESSORS, field, reader->error);
    default:
        *(const char **)field = *text ? text : NULL;
        return key->type == TEXT || bound_parse(text, &claim->bound, reader->error);
    }
}

bool claim_is_ratio(const struct claim *claim) {
    for (int by = 0; by < DIMENSIONS; by++)
        if (claim->baseline[by])
            return true;
    return false;
}

static bool is_complete(const struct claim *claim, struct error *error) {
    if (!*claim->name)
        return failure(error, "a claim needs a name, as in [claim faster-than-a-lock]");
    if (!claim->says)
        return failure(error, "the claim lacks 'says', the sentence that it stands for");
    if (!claim->criterion)
        return failure(error, "the claim lacks 'is', the values that it allows, such as 'above 1'");
    if ((claim->judging == JUDGE_EXPONENT) != (claim->x != NULL))
        return failure(error, "'judge = exponent' and 'x' go together");
    return !claim->x || !(claim_is_ratio(claim) || claim->averaged) ||
           failure(error, "an exponent excludes 'mean_over' and the keys that start with 'over_'");
}

static bool read_claim(const struct reader *reader, const struct ini_section *section,
                       struct claim *claim) {
    claim->name = section->name;
    for (unsigned i = 0; i < section->entries->len; i++) {
        const struct ini_entry *entry = section->entries->pdata[i];
        const struct key *key = find_key(entry->key, reader->error);
        if (!key || !store(reader, claim, key, entry->value))
            return ini_blame(entry, reader->error);
    }
    if (!claim->y)
        claim->y = formula_parse("ops_per_second", reader->measures, reader->error);
    if (!claim->subject[BY_PHASE])
        claim->subject[BY_PHASE] = choice_parse("all", BY_PHASE, reader->error);
    if (!claim->published)
        claim->published = claim->criterion;
    return (claim->y && is_complete(claim, reader->error)) ||
           failure_within(reader->error, "%s", section->origin);
}

static void claim_free(void *pointer) {
    struct claim *claim = pointer;
    formula_free(claim->y);
    formula_free(claim->x);
    for (int by = 0; by < DIMENSIONS; by++) {
        g_clear_pointer(&claim->subject[by], g_array_unref);
        g_clear_pointer(&claim->baseline[by], g_array_unref);
    }
    g_free(claim);
}

GPtrArray *claims_read(const struct ini_file *experiment, const GPtrArray *measures,
                       struct error *error) {
    g_autoptr(GPtrArray) claims = g_ptr_array_new_with_free_func(claim_free);
    struct reader reader = {experiment, (const char *const *)measures->pdata, error};
    for (unsigned i = 0; experiment && i < experiment->sections->len; i++) {
        const struct ini_section *section = experiment->sections->pdata[i];
        if (strcmp(section->kind, "claim") != 0)
            continue;
        struct claim *claim = g_new0(struct claim, 1);
        g_ptr_array_add(claims, claim);
        if (!read_claim(&reader, section, claim))
            return NULL;
    }
    return g_steal_pointer(&claims);
}

bool claims_verify(const struct ini_file *experiment, const char *const *columns,
                   struct error *error) {
    g_autoptr(GPtrArray) measures = results_foresee_measures(columns);
    g_autoptr(GPtrArray) claims = claims_read(experiment, measures, error);
    return claims != NULL;
}
