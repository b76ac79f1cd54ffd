driver_sources += files(
  'decomposition.c', 'k_order.c', 'kcore.c', 'maintenance.c', 'marks.c', 'sources.c',
)
# For the structures' spin lock.
driver_dependencies += declare_dependency(include_directories: structure_includes)
workload_symbols += ['cores_workload']
