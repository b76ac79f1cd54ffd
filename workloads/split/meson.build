driver_sources += files('split.c')
workload_symbols += ['split_workload']
