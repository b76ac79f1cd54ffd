runner_sources += files('evidence.c', 'verdict.c')
