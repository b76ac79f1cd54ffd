#include "workloads/plugin/map_interface.h"

#include "workloads/plugin/interface.h"

#define SEARCH_HOOK(field)                                                                         \
    { #field, offsetof(struct contend_map, field), .may_give_up = true }

static const struct hook hooks[CONTEND_MAP_OPERATIONS + 1] = {
    [CONTEND_GET] = HOOK(contend_map, get, true),
    [CONTEND_INSERT] = HOOK(contend_map, insert, true),
    [CONTEND_REMOVE] = HOOK(contend_map, remove, false),
    [CONTEND_CONTAINS] = HOOK(contend_map, contains, false),
    [CONTEND_SUCCESSOR] = SEARCH_HOOK(successor),
    [CONTEND_PREDECESSOR] = SEARCH_HOOK(predecessor),
    [CONTEND_MINIMUM] = SEARCH_HOOK(minimum),
    [CONTEND_MAXIMUM] = SEARCH_HOOK(maximum),
    [CONTEND_REPLACE_KEY] = HOOK(contend_map, replace_key, false),
    [CONTEND_REPLACE_VALUE] = HOOK(contend_map, replace_value, false),
    [CONTEND_KEYS] = HOOK(contend_map, keys, false),
    [CONTEND_VALUES] = HOOK(contend_map, values, false),
    [CONTEND_SIZE] = HOOK(contend_map, size, false),
    [CONTEND_CLEAR] = HOOK(contend_map, clear, false),
    [CONTEND_SCAN] = HOOK(contend_map, scan, false),
    [CONTEND_PUT] = HOOK(contend_map, put, false),
};

const struct interface map_interface = {CONTEND_MAP, "map", LIFE_HOOKS(contend_map),
                                        .operations = hooks};

const char *map_operation_name(enum contend_map_operation operation) {
    return hooks[operation].name;
}

bool map_has(const struct contend_map *map, enum contend_map_operation operation) {
    return table_has(map, &hooks[operation]);
}
