/* How the checker calls a map of bytes. Its keys stand for strings that such maps tend to get
 * wrong: the empty one, prefixes of each other, long shared prefixes, zero bytes and bytes above
 * 127. */
#ifndef CONTEND_SIMULATOR_MODELS_MAP_BYTES_H
#define CONTEND_SIMULATOR_MODELS_MAP_BYTES_H

#include "simulator/models/map/model.h"
#include "workloads/plugin/bytes_adapter.h"

#include <stdalign.h>

#define LONGEST_CHECKED_KEY 300
#define LONGEST_CHECKED_VALUE 64

/* For one call. It belongs on the caller's stack, which no thread shares and no rewinding touches.
 */
struct checking_desk {
    struct bytes_desk desk;
    alignas(void *) char room[BYTES_DESK_ROOM(LONGEST_CHECKED_KEY, LONGEST_CHECKED_VALUE,
                                              MAP_SCAN_CAPACITY)];
};

/* Returns what the event's call takes in place of the handle, or inspect in place of the map. */
void *checking_desk_open(struct checking_desk *desk, const struct contend_bytes_map *operations,
                         void *handle_or_map, const struct event *event);

/* Says which string each key of the shown events stands for. */
void map_describe_keys(const struct contend_plugin *plugin, const struct history *history,
                       const bool *shown, GString *text);

#endif
