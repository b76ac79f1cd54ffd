test(
  'shape-dcveb-adaptive',
  executable(
    'adaptive-shape', 'shape.c', '../subject.c',
    include_directories: project_include, dependencies: [cmocka, contend_library, threads],
  ),
  suite: 'structures', timeout: 300,
)

# In this build a few keys make every kind of node and leaf, and every change of shape.
adaptive_source = files('../../../structures/adaptive/adaptive.c')
tiny_nodes = ['-DBUCKET_BITS=1', '-DBLOCK_BITS=2', '-DGROUP_SLOTS=2', '-DWAYS=2', '-DMOST_RADIX_SLOTS=8']
adaptive_cramped = shared_module(
  'adaptive-cramped', adaptive_source,
  name_prefix: '', c_args: tiny_nodes, include_directories: structure_includes, link_with: support,
)
test(
  'conformance-adaptive-cramped', conformance,
  args: adaptive_cramped, suite: 'structures', timeout: 300,
)
if not get_option('structures_only')
  test(
    'adaptive-cramped-check', runner,
    args: ['--quick', '--check', adaptive_cramped],
    depends: shared_module(
      'adaptive-cramped.check', adaptive_source,
      name_prefix: '', c_args: tiny_nodes, dependencies: checking_runtime,
    ),
    suite: 'check', timeout: 300,
  )
endif
