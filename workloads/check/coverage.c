#include "workloads/check/coverage.h"

#include "workloads/check/scenario.h"
#include "workloads/random/random.h"

/* Words that share a slot push each other out, which only loses a feature. */
#define SLOTS 4096
#define MOST_CHANGES_TOLD_APART 3

enum kind {
    PATH_ALONE,
    PATH_OVERLAPPED,
    OVERWRITTEN, /* another thread writes what a call under way has seen */
    UNFINISHED,  /* a call sees what another call, still under way, has written */
    SEEN_AGAIN,  /* a call comes back to a word that has changed, or has changed back */
    IN_SEQUENCE  /* two of these three in one call */
};

struct visit {
    uint64_t call;
    uint32_t site;
    unsigned changes;
    uint64_t value;
};

static struct word {
    uint64_t execution, place, value;
    unsigned changes, writer;
    struct visit write, visits[MAX_THREADS];
} words[SLOTS];

static struct caller {
    uint64_t call; /* a number that no other call has; 0 between calls */
    uint32_t site, meeting;
} callers[MAX_THREADS];

static const struct checking_build *build;
static uint64_t calls;
static uint32_t execution, last_shown_in[FEATURES];
static GArray *features;

void coverage_open(const struct checking_build *new_build) {
    build = new_build;
    features = g_array_new(false, false, sizeof(uint32_t));
}

void coverage_begin_execution(void) {
    execution++;
    g_array_set_size(features, 0);
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        callers[thread] = (struct caller){0};
}

static uint32_t show(enum kind kind, uint32_t first, uint32_t second) {
    uint32_t feature = random_hash(((uint64_t)first << 32 | second) * 8 + kind) % (FEATURES / 2);
    feature += kind == IN_SEQUENCE ? FIRST_COMPOUND_FEATURE : 0;
    if (last_shown_in[feature] != execution)
        g_array_append_val(features, feature);
    last_shown_in[feature] = execution;
    return feature;
}

/* A fault often takes two meetings, so the search is also rewarded for putting them together. */
static void meet(unsigned thread, enum kind kind, uint32_t first, uint32_t second) {
    uint32_t meeting = show(kind, first, second);
    if (callers[thread].meeting && callers[thread].meeting != meeting)
        show(IN_SEQUENCE, callers[thread].meeting, meeting);
    callers[thread].meeting = meeting;
}

/* NULL for an address that is in neither the heap nor the globals. */
static struct word *word_at(const volatile void *address) {
    uint64_t place = (uintptr_t)address - build->probe->heap;
    if (place >= build->probe->heap_bytes) {
        place = (uintptr_t)address - (uintptr_t)build->globals;
        if (place >= build->global_bytes)
            return NULL;
        place += build->probe->heap_bytes;
    }
    uint64_t value = *(const volatile uint64_t *)((uintptr_t)address / GRANULE * GRANULE);
    struct word *word = &words[random_hash(place) % SLOTS];
    if (word->execution != execution || word->place != place)
        *word = (struct word){.execution = execution, .place = place, .value = value};
    word->changes += word->value != value;
    word->value = value;
    return word;
}

static bool is_under_way(unsigned thread, const struct visit *visit) {
    return visit->call && visit->call == callers[thread].call;
}

static void visit_word(unsigned thread, struct word *word, uint32_t site, bool writes) {
    struct visit *own = &word->visits[thread];
    if (word->writer != thread && is_under_way(word->writer, &word->write))
        meet(thread, UNFINISHED, word->write.site, site);
    if (word->writer != thread && is_under_way(thread, own) && own->changes != word->changes)
        meet(thread, SEEN_AGAIN, site,
             2 * MIN(word->changes - own->changes, MOST_CHANGES_TOLD_APART) +
                 (own->value == word->value));
    *own = (struct visit){callers[thread].call, site, word->changes, word->value};
    if (!writes)
        return;
    word->writer = thread;
    word->write = *own;
    for (unsigned other = 0; other < MAX_THREADS; other++)
        if (other != thread && is_under_way(other, &word->visits[other]))
            meet(other, OVERWRITTEN, word->visits[other].site, site);
}

uint32_t coverage_note(unsigned thread, enum access access, const volatile void *address,
                       const void *code) {
    uint32_t site = code ? (uint32_t)((uintptr_t)code - build->base) : 0;
    if (access >= ACCESS_PLAIN_READ)
        return site;
    struct caller *caller = &callers[thread];
    if (!caller->call)
        caller->call = ++calls;
    bool overlapped = false;
    for (unsigned other = 0; other < MAX_THREADS; other++)
        overlapped |= other != thread && callers[other].call;
    show(overlapped ? PATH_OVERLAPPED : PATH_ALONE, caller->site, site);
    caller->site = site;
    struct word *word = word_at(address);
    if (word)
        visit_word(thread, word, site, access != ACCESS_LOAD);
    return site;
}

void coverage_end_call(unsigned thread) {
    show(PATH_ALONE, callers[thread].site, 0);
    callers[thread] = (struct caller){0};
}

bool coverage_shows(uint32_t feature) {
    return last_shown_in[feature] == execution;
}

const GArray *coverage_features(void) {
    return features;
}
