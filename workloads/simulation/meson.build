driver_sources += files('processes.c', 'schedules.c', 'simulation.c')
driver_dependencies += checker
