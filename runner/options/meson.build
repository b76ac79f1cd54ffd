runner_sources += files('option_table.c', 'options.c')
