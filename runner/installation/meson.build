runner_sources += files('catalog.c', 'resources.c')
