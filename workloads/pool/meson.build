driver_sources += files(
  'pool.c', 'idle.c', 'openmp_tasks.c', 'patterns.c', 'task_tree.c', 'validation.c',
)
