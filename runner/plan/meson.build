runner_sources += files('plan.c', 'shard.c', 'sweep.c')
