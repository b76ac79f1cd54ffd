# Under ThreadSanitizer or an emulator a step takes over ten times as long, so there are fewer.
slowed = get_option('b_sanitize').contains('thread') or meson.is_cross_build()
conformance = executable(
  'conformance', 'conformance.c', 'model.c', 'sequential.c', 'stress.c', 'subject.c',
  c_args: '-DSLOWDOWN=@0@'.format(slowed ? 4 : 1),
  include_directories: [project_include, public_include],
  dependencies: [cmocka, threads, cc.find_library('dl', required: false)],
)
foreach name, plugin : plugins_of['map']
  test('conformance-' + name, conformance, args: plugin, suite: 'structures', timeout: 300)
endforeach

exhaustion = executable(
  'exhaustion', 'exhaustion.c',
  include_directories: public_include, dependencies: [cmocka, cc.find_library('dl', required: false)],
)
foreach name, peer : peers
  programs = {'exhaustion': exhaustion} + (peer['kind'] == 'map' ? {'conformance': conformance} : {})
  foreach subject, program : programs
    if subject == peer.get('spared', '') or peer['kind'] == 'bytes'
      continue
    elif name in peer_plugins
      test(subject + '-' + name, program, args: peer_plugins[name], suite: 'peers', timeout: 300)
    else
      test(subject + '-' + name, find_program('sh'), args: ['-c', 'exit 77'], suite: 'peers')
    endif
  endforeach
endforeach

test(
  'library', executable('library', 'library.c', dependencies: [cmocka, contend_library]),
  args: plugins.keys(), suite: 'structures',
)
test(
  'epoch',
  executable(
    'epoch', 'epoch.c',
    include_directories: structure_includes, link_with: support, dependencies: [cmocka, threads],
  ),
  suite: 'structures',
)
test(
  'fixed-time',
  executable(
    'fixed-time', 'fixed_time.c',
    include_directories: [project_include, structure_includes], dependencies: cmocka,
  ),
  suite: 'structures',
)

subdir('adaptive')
subdir('cores')
subdir('dcveb')
subdir('kary')
subdir('order')
subdir('pool')
subdir('skiplist')
subdir('trees')
