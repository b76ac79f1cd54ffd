foreach subject : ['estimates', 'stopping']
  test(
    subject, executable(subject, subject + '.c', dependencies: [runner_library, cmocka]),
    suite: 'answers', timeout: 180,
  )
endforeach
# The system's Python may have matplotlib where the first on the path does not.
drawing_python = import('python').find_installation(
  system_python, modules: ['pytest', 'matplotlib'], required: false,
)
foreach subject : [
  'verdicts', 'rules', 'states', 'report', 'merging', 'comparing', 'overlays', 'browser', 'stored',
  'wording', 'reference',
]
  test(
    subject, subject == 'overlays' and drawing_python.found() ? drawing_python : python,
    args: pytest_arguments + files('test_@0@.py'.format(subject)),
    env: {'CONTEND_BUILD': meson.project_build_root()},
    depends: runner, timeout: 180,
    # A sanitizer's build adds nothing to these.
    suite: subject in ['overlays', 'browser', 'reference'] ? ['answers', 'slow'] : 'answers',
  )
endforeach
