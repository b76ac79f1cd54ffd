project(
  'contend',
  'c',
  version: '0.1.0',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'buildtype=release', 'debug=true', 'warning_level=2'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  cc.get_supported_arguments(
    '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2', '-Wvla',
    # gcc remarks that ThreadSanitizer ignores fences; no happens-before edge here rests on one.
    '-Wno-tsan',
  ),
  language: 'c',
)

threads = dependency('threads')
math = cc.find_library('m')
project_include = include_directories('.')

subdir('structures')
if not get_option('structures_only')
  subdir('workloads')
  subdir('runner')
  subdir('examples')
  install_data('scripts/slurm', rename: 'contend-slurm', install_dir: get_option('bindir'))
  install_data('README.md', install_dir: get_option('datadir') / 'doc' / 'contend')
  install_subdir('docs', install_dir: get_option('datadir') / 'doc' / 'contend')
endif
subdir('tests')
