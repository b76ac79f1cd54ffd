/* What a trial's threads need to call a map of bytes. */
#ifndef CONTEND_WORKLOADS_MAP_DESKS_H
#define CONTEND_WORKLOADS_MAP_DESKS_H

#include "workloads/map/key_space.h"
#include "workloads/plugin/bytes_adapter.h"

/* What a string reads as that is no key, or whose value is not whole. No place is this number, so
 * no call may be given it. Nor does a scan go on from it. */
#define GARBLED_KEY UINT64_MAX

struct desks {
    struct key_spelling spelling;
    const struct string_table *strings;
    unsigned count;
    struct bytes_desk *of_thread[]; /* and one more, for validation */
};

/* Keys that are numbers are given as their eight bytes, the highest first. NULL without memory. */
struct desks *desks_new(const struct settings *settings, const struct contend_bytes_map *operations,
                        const struct string_table *strings);
void desks_free(struct desks *desks);
/* About how many bytes one desk takes. */
double desk_bytes(const struct settings *settings);

#endif
