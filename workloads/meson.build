# Each has plugin/NAME_interface.c, and its model for the checker in check/NAME/.
interfaces = ['map', 'order', 'pool']
# Each adds its sources, and the names of its workloads.
workload_folders = ['map', 'order', 'kcore', 'pool', 'simulation']

glib = dependency('glib-2.0', version: '>=2.68')
hwloc = dependency('hwloc', version: '>=2.4')
# The coroutines' switch cannot keep a hardware shadow stack in step.
fiber_flags = cc.get_supported_arguments('-fcf-protection=none')

subdir('plugin')
subdir('instrumented')
subdir('check')

driver_sources = files('list.c')
driver_dependencies = [plugin_host, glib, hwloc, math, threads, dependency('openmp')]
workload_names = []
foreach folder : ['random', 'allocator', 'driver', 'graph'] + workload_folders
  subdir(folder)
endforeach

driver = declare_dependency(
  link_with: static_library('driver', driver_sources, dependencies: driver_dependencies),
  dependencies: driver_dependencies,
)
