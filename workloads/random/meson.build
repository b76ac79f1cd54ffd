driver_sources += files('zipf.c')
