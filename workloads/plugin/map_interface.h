/* The map interface's operations, by name. */
#ifndef CONTEND_WORKLOADS_PLUGIN_MAP_INTERFACE_H
#define CONTEND_WORKLOADS_PLUGIN_MAP_INTERFACE_H

#include <contend/map.h>

#include <stdbool.h>

const char *map_operation_name(enum contend_map_operation operation);
bool map_has(const struct contend_map *map, enum contend_map_operation operation);

#endif
