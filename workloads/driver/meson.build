driver_sources += files(
  'cache_refill.c', 'cgroup.c', 'disturbance.c', 'events.c', 'latency.c', 'placement.c',
  'process_memory.c', 'run_length.c', 'runner_link.c', 'span.c', 'team.c', 'trial.c', 'turns.c',
  'workload.c',
)
