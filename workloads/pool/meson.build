driver_sources += files(
  'idle.c', 'openmp_tasks.c', 'patterns.c', 'pool.c', 'task_tree.c', 'validation.c',
)
workload_symbols += ['pool_workload']
