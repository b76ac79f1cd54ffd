driver_sources += files(
  'cache_refill.c', 'cgroup.c', 'disturbance.c', 'event_sources.c', 'events.c',
  'latency.c', 'memory_policy.c', 'meter.c', 'metering.c', 'metering_keys.c', 'pace.c',
  'placement.c', 'process_memory.c', 'real_threads.c', 'run_length.c', 'runner_link.c',
  'series.c', 'span.c', 'stall.c', 'state_probe.c', 'team.c', 'trial.c', 'turns.c', 'workload.c',
)
