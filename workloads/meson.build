dl = dependency('dl')
plugin_host = declare_dependency(
  link_with: static_library(
    'plugin_host', 'error.c', 'map_operations.c', 'plugin_loader.c',
    'interface.c', 'order/interface.c', 'pool/interface.c',
    include_directories: [project_include, public_include],
  ),
  include_directories: [project_include, public_include],
  dependencies: dl,
)

glib = dependency('glib-2.0', version: '>=2.68')
hwloc = dependency('hwloc', version: '>=2.4')

allocator = get_option('allocator')
if get_option('b_sanitize').contains('address') or get_option('b_sanitize').contains('thread')
  allocator = 'sanitizer'
endif
driver_dependencies = [plugin_host, glib, hwloc, math, threads, dependency('openmp')]
if allocator == 'mimalloc'
  driver_dependencies += cc.find_library('mimalloc', has_headers: 'mimalloc.h')
endif

subdir('check')

driver_sources = []
subdir('order')
subdir('cores')
subdir('pool')
subdir('simulation')

driver = declare_dependency(
  link_with: static_library(
    'driver',
    'placement.c', 'process_memory.c', 'run_length.c', 'span.c', 'team.c', 'trial.c', 'workload.c', 'zipf.c',
    'map/caller.c', 'map/fill.c', 'map/groups.c', 'map/mix.c', 'map/subject.c', 'map/timed_run.c',
    driver_sources, 'allocator' / allocator + '.c',
    dependencies: driver_dependencies,
  ),
  dependencies: driver_dependencies,
)
