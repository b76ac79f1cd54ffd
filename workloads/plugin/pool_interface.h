/* The pool interface's orders, by name. */
#ifndef CONTEND_WORKLOADS_PLUGIN_POOL_INTERFACE_H
#define CONTEND_WORKLOADS_PLUGIN_POOL_INTERFACE_H

#include <contend/pool.h>

/* NULL for a value that is not of the enumeration. */
const char *pool_order_name(enum contend_pool_order order);

#endif
