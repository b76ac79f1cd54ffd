# Under scripts/fuzz these are fuzzers. In any other build they replay their inputs as tests.
fuzzing = get_option('c_args').contains('-fsanitize=fuzzer-no-link')
foreach name : ['values', 'claims', 'graph', 'keys', 'trace']
  target = executable(
    name, name + '.c', fuzzing ? [] : 'replay.c',
    dependencies: runner_library, link_args: fuzzing ? '-fsanitize=fuzzer' : [],
  )
  test('fuzz-' + name, target, args: meson.current_source_dir() / 'corpus' / name, suite: 'fuzz')
endforeach
