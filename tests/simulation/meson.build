test(
  'simulation', python,
  args: pytest_arguments + files('test_simulation.py'),
  env: {'RUNNER': runner.full_path(), 'FAULTY_PLUGINS': faulty_pool_folder},
  depends: [runner, plugins_to_check, faulty_pools], suite: 'check', timeout: 600,
)
