/* The map interface as the checker sees it. model.c makes the calls, judge.c judges their
 * answers, and scenarios.c chooses them. */
#ifndef CONTEND_SIMULATOR_MODELS_MAP_MODEL_H
#define CONTEND_SIMULATOR_MODELS_MAP_MODEL_H

#include "simulator/search/model.h"
#include "workloads/plugin/map_interface.h"

/* In the order of enum contend_map_operation. */
#define MAP_LETTERS "gircspnxmwkvzlqu"
/* An event beyond the interface's operations: its items are inspect's keys and values, in turn. */
#define MAP_INSPECT CONTEND_MAP_OPERATIONS

extern const struct model map_model;

/* How many of the operation's arguments are keys. */
unsigned map_key_count(unsigned operation);
/* What a scan's arguments stand for: two keys in any order, and a capacity or 0 for the most. */
struct scan_bounds {
    uint64_t first, last;
    size_t capacity;
};
#define MAP_SCAN_CAPACITY 80
struct scan_bounds map_scan_bounds(const struct call *call);
bool map_is_update(unsigned operation);
/* The distinct keys that a scenario names, rising, as uint64_t. */
GArray *map_scenario_keys(const struct scenario *scenario, bool with_set_up);
void map_keys_add(GArray *keys, const struct call *call);
/* The place of the first of the rising `keys` that is not below `key`. */
unsigned map_keys_rank(const GArray *keys, uint64_t key);

enum verdict map_judge(const struct contend_plugin *plugin, const struct history *history,
                       struct fault *fault, bool *relevant);
bool map_aimed_scenario(const struct contend_plugin *plugin, size_t index,
                        struct scenario *scenario);
void map_random_scenario(const struct contend_plugin *plugin, enum scenario_kind kind,
                         struct random *random, struct scenario *scenario);
void map_large_scenario(const struct contend_plugin *plugin, unsigned size, struct random *random,
                        struct scenario *scenario);
struct call map_look_at(struct call update);
struct call map_undo(struct call update);
struct call map_related_call(const struct contend_plugin *plugin, const struct scenario *scenario,
                             struct call near, bool updates, struct random *random);

#endif
