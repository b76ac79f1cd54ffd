runner_sources += files('estimate.c', 'statistics.c')
