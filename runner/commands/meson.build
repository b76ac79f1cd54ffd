runner_sources += files('check.c', 'compare.c', 'experiment.c', 'list.c', 'report.c')
