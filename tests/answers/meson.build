test(
  'estimates', executable('estimates', 'estimates.c', dependencies: [claims, cmocka]),
  suite: 'answers',
)
foreach subject : ['verdicts', 'report', 'merging', 'comparing', 'overlays', 'browser', 'stored']
  test(
    subject, python,
    args: pytest_arguments + files('test_@0@.py'.format(subject)),
    env: {'CONTEND_BUILD': meson.project_build_root()},
    depends: runner, timeout: 180,
    # A sanitizer's build adds nothing to these.
    suite: subject in ['overlays', 'browser'] ? ['answers', 'slow'] : 'answers',
  )
endforeach
