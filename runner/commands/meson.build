runner_sources += files('check.c', 'compare.c', 'experiment.c', 'list.c', 'profile.c', 'report.c')
