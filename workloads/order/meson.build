driver_sources += files('calls.c', 'order.c', 'script.c', 'validation.c')
workload_names += ['order']
