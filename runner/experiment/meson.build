runner_sources += files(
  'bound.c', 'case_keys.c', 'choice.c', 'claim.c', 'compare_spec.c', 'experiment.c',
  'figure_keys.c', 'figure_spec.c', 'idle_keys.c', 'plugin_spec.c', 'spec_keys.c', 'usual_views.c',
)
