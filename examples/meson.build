install_data(
  'choose.ini', 'guard.ini', 'sharded_map.cpp', 'shared_map.c', 'skeleton.c', 'trace.csv',
  'trace.ini',
  install_dir: 'share/contend/examples',
)

# Built here only so that they cannot rot; tests/install/ builds them as a user does.
skeleton = shared_module(
  'skeleton', 'skeleton.c',
  name_prefix: '', include_directories: public_include, dependencies: threads,
)
shared_map = executable('shared_map', 'shared_map.c', dependencies: contend_library)
