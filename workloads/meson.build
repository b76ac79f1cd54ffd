# Each has plugin/NAME_interface.c, and its model for the checker in simulator/models/NAME/.
interfaces = ['map', 'order', 'pool']
# Each adds its sources, and the symbols of its workloads.
workload_folders = ['map', 'order', 'kcore', 'pool', 'split']

glib = dependency('glib-2.0', version: '>=2.68')
hwloc = dependency('hwloc', version: '>=2.4')

# The source of an array such as interfaces[].
table_template = files('table.c.in')

subdir('plugin')
subdir('check')

driver_sources = files('process/keeper.c')
driver_dependencies = [plugin_host, glib, hwloc, math, threads, dependency('openmp')]
workload_symbols = []
foreach folder : ['random', 'allocator', 'driver', 'input', 'graph'] + workload_folders
  subdir(folder)
endforeach

# A tight loop takes a cycle more if it straddles two cache lines. In a timed loop that must not be
# left to whatever the linker puts before it.
aligned_loops = cc.get_supported_arguments('-falign-loops=64')

driver = declare_dependency(
  link_with: static_library('driver', driver_sources, c_args: aligned_loops,
                            dependencies: driver_dependencies),
  dependencies: driver_dependencies,
)
