driver_sources += files('processes.c', 'schedules.c', 'simulation.c')
workload_names += ['simulation']
driver_dependencies += instrumented
