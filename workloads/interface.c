#include "workloads/interface.h"

#include <string.h>

const struct interface *interface_of(const struct contend_plugin *plugin) {
    switch (plugin->interface) {
    case CONTEND_MAP:
        return &map_interface;
    case CONTEND_ORDER:
        return &order_interface;
    case CONTEND_POOL:
        return &pool_interface;
    }
    return NULL;
}

bool table_has(const void *table, const struct hook *hook) {
    void (*function)(void);
    memcpy(&function, (const char *)table + hook->offset, sizeof function);
    return function != NULL;
}
