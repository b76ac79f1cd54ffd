#ifndef CONTEND_WORKLOADS_PLUGIN_ORDER_INTERFACE_H
#define CONTEND_WORKLOADS_PLUGIN_ORDER_INTERFACE_H

#include "workloads/plugin/interface.h"

extern const struct interface order_interface;

#endif
