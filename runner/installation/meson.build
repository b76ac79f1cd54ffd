runner_sources += files(
  'build_cache.c', 'build_flags.c', 'catalog.c', 'compiler.c', 'resources.c', 'source_plugin.c',
)
