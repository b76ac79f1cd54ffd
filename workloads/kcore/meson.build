driver_sources += files('decomposition.c', 'kcore.c', 'maintenance.c')
workload_symbols += ['cores_workload']
