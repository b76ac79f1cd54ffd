test(
  'split', python,
  args: pytest_arguments + files('test_split.py'),
  env: {'RUNNER': runner.full_path(), 'FAULTY_PLUGINS': faulty_pool_folder},
  depends: [runner, faulty_pools], suite: 'workloads', timeout: 600,
)
