driver_sources += files(
  'placement.c', 'process_memory.c', 'run_length.c', 'span.c', 'team.c', 'trial.c',
  'workload.c',
)
