driver_sources += files(
  'call_list.c', 'caller.c', 'census.c', 'desks.c', 'fill.c', 'footprint.c', 'frontier.c', 'groups.c',
  'growth.c', 'key_space.c', 'mix.c', 'other_calls.c', 'questions.c', 'rotation.c', 'scan_bounds.c',
  'string_shapes.c', 'subject.c', 'timed_keys.c', 'timed_rows.c', 'timed_run.c', 'trace.c',
  'trace_cells.c', 'trace_dealing.c', 'trace_file.c', 'uneven_keys.c', 'validation.c', 'weighing.c',
)
workload_symbols += [
  'groups_workload', 'mix_workload', 'rotation_workload', 'fill_workload', 'growth_workload',
  'trace_workload',
]
