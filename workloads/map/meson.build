driver_sources += files(
  'caller.c', 'fill.c', 'footprint.c', 'groups.c', 'key_file.c', 'key_space.c', 'mix.c',
  'other_calls.c', 'rotation.c', 'subject.c', 'timed_rows.c', 'timed_run.c', 'validation.c',
  'weighing.c',
)
workload_symbols += ['groups_workload', 'mix_workload', 'rotation_workload', 'fill_workload']
