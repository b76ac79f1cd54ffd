built_plugins = []
foreach name, plugin : plugins + peer_plugins
  built_plugins += plugin
endforeach

test_plugins = []
foreach name : ['puppet', 'twin']
  test_plugins += shared_module(
    name, 'puppet.c',
    name_prefix: '', c_args: '-DNAME="@0@"'.format(name),
    include_directories: public_include, dependencies: threads,
  )
endforeach
foreach name : ['careless', 'hoarder', 'witness']
  test_plugins += shared_module(
    name, name + '.c', name_prefix: '', include_directories: public_include, dependencies: threads,
  )
endforeach

test_plugins += shared_module(
  'made_up_machine', 'made_up_machine.c',
  name_prefix: '', dependencies: [threads, dependency('dl'), hwloc.partial_dependency(includes: true)],
  override_options: 'b_sanitize=none',
)

foreach name : [
  'bytes', 'classes', 'deciding', 'disturbance', 'experiments', 'failures', 'fixed_code', 'gate',
  'input', 'key_files', 'large_machine', 'machine', 'map_calls', 'measuring', 'memory', 'over_time',
  'overwriting', 'own_plugins', 'paper', 'peers', 'pooled_latency', 'probing', 'processes',
  'profile', 'profile_validation', 'queues', 'rates', 'resuming', 'shards', 'sweeps', 'traces',
  'turns', 'weighing', 'workloads',
]
  test(
    'runner-' + name, python,
    args: pytest_arguments + files('test_@0@.py'.format(name)),
    env: {'CONTEND_BUILD': meson.project_build_root()},
    depends: [runner, test_plugins, built_plugins, plugins_to_check], timeout: 300,
    suite: name == 'profile' ? ['runner', 'long'] : 'runner',
  )
endforeach
