driver_sources += files(
  'caller.c', 'fill.c', 'footprint.c', 'groups.c', 'mix.c', 'rotation.c', 'subject.c',
  'timed_run.c',
)
workload_symbols += ['groups_workload', 'mix_workload', 'rotation_workload', 'fill_workload']
