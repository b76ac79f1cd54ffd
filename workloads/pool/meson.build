driver_sources += files(
  'disorder.c', 'idle.c', 'keys.c', 'openmp_tasks.c', 'patterns.c', 'pool.c', 'promised_order.c',
  'round_trip.c', 'task_tree.c', 'validation.c', 'watched_calls.c',
)
workload_symbols += ['pool_workload']
