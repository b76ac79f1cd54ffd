faulty_pools = []
faulty_pool_folder = meson.current_build_dir()
guarantees = {'overstated': 'LINEARIZABLE', 'sound_at_rest': 'AT_REST'}
foreach fault : [
  'sound', 'sound_at_rest', 'lossy_split', 'taken_twice', 'naive_scan', 'overstated', 'stranded',
  'waits_for_ever', 'merges_copies', 'leaks_at_split', 'drops_without_memory',
]
  flags = ['-DFAULT=' + fault.to_upper(), '-DGUARANTEE=CONTEND_' + guarantees.get(fault, 'PER_KEY')]
  faulty_pools += [
    shared_module(
      fault, 'faulty_pool.c',
      name_prefix: '', c_args: flags, include_directories: structure_includes,
    ),
    shared_module(
      fault + '.check', 'faulty_pool.c',
      name_prefix: '', c_args: flags, dependencies: checking_runtime,
    ),
  ]
endforeach

test(
  'pool-check', python,
  args: pytest_arguments + files('test_pool_check.py'),
  env: {'RUNNER': runner.full_path(), 'FAULTY_PLUGINS': faulty_pool_folder},
  depends: [runner, faulty_pools], suite: 'check', timeout: 600,
)
test(
  'pool-order', executable('order', 'order.c', dependencies: [cmocka, simulator]), suite: 'check',
)
