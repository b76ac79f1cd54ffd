runner_sources += files('comparison.c', 'comparison_text.c', 'movement.c')
