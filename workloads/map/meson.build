driver_sources += files('caller.c', 'fill.c', 'groups.c', 'mix.c', 'subject.c', 'timed_run.c')
workload_names += ['groups', 'mix', 'fill']
