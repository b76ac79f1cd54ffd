runner_sources += files('estimate.c', 'looks.c', 'paired.c', 'statistics.c')
