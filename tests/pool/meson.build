flawed_pools = []
foreach name, blind : {'flawed': '0', 'blind': '1'}
  flawed_pools += shared_module(
    name, 'flawed_pool.c',
    name_prefix: '', c_args: '-DBLIND=' + blind, include_directories: public_include,
    dependencies: threads,
  )
endforeach

test(
  'pool-workload', python,
  args: pytest_arguments + files('test_pool_workload.py'),
  env: {
    'CONTEND_BUILD': meson.project_build_root(),
    'PYTHONPATH': meson.project_source_root() / 'tests',
  },
  depends: [runner, flawed_pools, built_plugins], suite: 'runner', timeout: 300,
)
