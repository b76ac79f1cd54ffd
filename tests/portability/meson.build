foreach name : ['text']
  test(
    'portability-' + name, python,
    args: pytest_arguments + files('test_@0@.py'.format(name)),
    env: {'CONTEND_BUILD': meson.project_build_root()},
    depends: [runner, built_plugins], suite: 'portability', timeout: 300,
  )
endforeach
