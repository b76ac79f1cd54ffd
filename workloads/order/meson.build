driver_sources += files('calls.c', 'order.c', 'script.c', 'validation.c')
workload_symbols += ['order_workload']
