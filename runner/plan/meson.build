runner_sources += files('bundles.c', 'order.c', 'plan.c', 'shard.c', 'sweep.c')
