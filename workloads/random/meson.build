driver_sources += files('alias.c', 'zipf.c')
