# What was written against release 0.1.0 keeps working. Never edit tree/, which holds files of that
# release at their paths, or results/, which holds some rows of its reference run.
released_includes = include_directories('tree/structures/include', 'tree/structures')

test(
  'released-library',
  executable(
    'library_user', 'library_user.c',
    include_directories: [released_includes, project_include],
    link_with: whole_library, dependencies: [all_libraries, cmocka],
  ),
  suite: 'released',
)

# The tests compile these by the manual's recipes. This gives the linters their flags.
static_library(
  'released', 'map.c', 'order.c', 'pool.c',
  'tree/structures/support/epoch.c', 'tree/workloads/check/shim.c',
  include_directories: released_includes, build_by_default: false,
)

foreach subject : ['plugins', 'files']
  test(
    'released-' + subject, python,
    args: pytest_arguments + files('test_@0@.py'.format(subject)),
    env: {'RUNNER': runner.full_path(), 'CONTEND_BUILD': meson.project_build_root()},
    depends: [runner, plugins_to_check], suite: 'released', timeout: 600,
  )
endforeach
