test(
  'papers', python,
  args: pytest_arguments + files('test_published.py'),
  env: {'RUNNER': runner.full_path()}, depends: runner, suite: 'papers', timeout: 180,
)
