/* The map under trial, with the keys that it is given and the ledger that it is held to. */
#ifndef CONTEND_WORKLOADS_MAP_SUBJECT_H
#define CONTEND_WORKLOADS_MAP_SUBJECT_H

#include "workloads/driver/trial.h"
#include "workloads/map/desks.h"
#include "workloads/map/frontier.h"
#include "workloads/map/scan_bounds.h"
#include "workloads/random/uniform.h"
#include "workloads/random/zipf.h"

/* Enough to spread the cost of starting a block, in 3 KiB of the first cache. */
#define CALLS_PER_BLOCK 256

/* The independent random streams of a trial's seed. Callers have those from the last on. */
enum stream {
    STREAM_OF_STRUCTURE,
    STREAM_OF_PREFILL,
    STREAM_OF_POPULARITY,
    STREAM_OF_THREADS
};

/* What calls did, by their own answers. Ledgers add up, with wrap-around. */
struct ledger {
    uint64_t operations;
    uint64_t succeeded;
    uint64_t entries;  /* inserted less removed */
    uint64_t key_sum;  /* likewise */
    uint64_t wrong;    /* not 0 if an answer cannot be right whatever other threads did */
    int64_t answers;   /* all or-ed together: negative if any was an error */
    uint64_t scanned;  /* entries that scans returned */
    uint64_t consumed; /* a sum of the answers that nothing else looks at */
};

struct subject {
    const struct trial_request *request;
    const struct contend_plugin *plugin;
    const struct contend_map *operations;
    void *map;
    struct permutation prefill_order;
    struct uniform uniform;
    struct key_space keys;
    uint64_t last_key; /* no key is greater */
    unsigned calls;    /* the CALL_BITs of those that are timed; the workload sets them */
    struct scan_bounds scan_bounds;
    /* Each is NULL where the calls need none. */
    struct frontiers *frontiers;
    struct desks *desks;                 /* for a map of bytes */
    struct contend_entry **scan_buffers; /* one for each thread */
    struct zipf *zipf;                   /* NULL for uniform keys */
    uint64_t value_mask;                 /* the bits of a value that follow from its key */
};

/* Updates and puts flip this bit. */
#define REPLACED_VALUE_BIT (UINT64_C(1) << 63)

/* Tells a value from its key, and is short enough to be an instruction's own operand. */
#define VALUE_PATTERN 0x2aaaaaaa

static inline uint64_t value_for_key(uint64_t key) {
    return key ^ VALUE_PATTERN;
}

/* Prepares all but the map, whose memory a workload may want to measure by itself. It is to
 * begin with `prefilled` entries. It takes over `keys`, unless that is NULL for those of the
 * settings. After a failure, too, the subject is to be released. */
bool subject_prepare(struct subject *subject, const struct trial_request *request,
                     const struct contend_plugin *plugin, uint64_t prefilled,
                     const struct string_table *keys, struct trial_report *report);
bool subject_create_map(struct subject *subject, struct error *error);
void subject_release(struct subject *subject);

/* The handle for `operations`, or NULL without memory. Validation is the thread after the last. */
void *subject_attach(const struct subject *subject, unsigned thread);
void subject_detach(const struct subject *subject, void *handle);
/* `handle` is the caller's. */
const char *subject_inspect(const struct subject *subject, void *handle, contend_visitor *visit,
                            void *context);

/* Numbers from the trial's distribution; ranks, for `latest`. */
void subject_draw_numbers(const struct subject *subject, struct random *random, uint64_t *numbers,
                          size_t count);
/* The key that a prefill inserts at this position. */
uint64_t subject_prefill_key(const struct subject *subject, uint64_t position);

#define KEY_ORDER_COLUMN                                                                           \
    {                                                                                              \
        "key_order", TYPE_WORD, "`none` for a map that declares `CONTEND_UNORDERED`", .caveat = {  \
            "Unordered, and so spared the work of keeping keys in order: {structures}.",           \
            .if_word = "none",                                                                     \
            .mark = "unordered"                                                                    \
        }                                                                                          \
    }

void subject_note_order(const struct subject *subject, struct trial_row *row, unsigned column);

void ledger_add(struct ledger *sum, const struct ledger *part);

#endif
