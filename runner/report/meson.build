runner_sources += files('page.c', 'presenting.c', 'report.c', 'warnings.c')
