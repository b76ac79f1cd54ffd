# From the workload's own sources, since a build of the structures alone lacks GLib and the driver.
parallel_cores = executable(
  'parallel_cores', 'parallel.c', '../../../workloads/error/error.c',
  '../../../workloads/graph/graph.c', '../../../workloads/graph/number_set.c',
  '../../../workloads/kcore/decomposition.c', '../../../workloads/kcore/k_order.c',
  '../../../workloads/kcore/maintenance.c', '../../../workloads/kcore/marks.c',
  c_args: '-DSLOWDOWN=@0@'.format(slowed ? 4 : 1),
  include_directories: [project_include, structure_includes],
  dependencies: [cmocka, contend_library, math],
)
foreach name : plugins_of['order'].keys()
  if name != 'om-seq'
    test(
      'cores-parallel-' + name, parallel_cores,
      args: name, env: ['OMP_WAIT_POLICY=passive'], suite: ['structures', 'cores'], timeout: 300,
    )
  endif
endforeach
