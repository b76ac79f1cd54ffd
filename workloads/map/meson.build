driver_sources += files('caller.c', 'fill.c', 'groups.c', 'mix.c', 'subject.c', 'timed_run.c')
workload_symbols += ['groups_workload', 'mix_workload', 'fill_workload']
