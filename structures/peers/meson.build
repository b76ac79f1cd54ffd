# Other people's structures, behind adapters in C++. Each is built if its library is found.
peers = {
  'peer-libcds-skiplist': {'kind': 'map', 'source': files('libcds_skiplist.cpp'), 'package': 'libcds-dev'},
  'peer-libcds-ellen': {'kind': 'map', 'source': files('libcds_ellen.cpp'), 'package': 'libcds-dev'},
  'peer-libcds-bronson': {'kind': 'map', 'source': files('libcds_bronson.cpp'), 'package': 'libcds-dev'},
  'peer-tbb-queue': {'kind': 'pool', 'source': files('tbb_queue.cpp'), 'package': 'libtbb-dev'},
  'peer-moodycamel': {'kind': 'pool', 'source': files('moodycamel.cpp'), 'package': 'libconcurrentqueue-dev'},
}

# The libraries come uninstrumented and order memory with fences, so a sanitizer would misjudge them.
peers_wanted = get_option('peers').require(
  get_option('b_sanitize') == 'none', error_message: 'the peers cannot be built with a sanitizer',
)
peer_libraries = {}
if add_languages('cpp', native: false, required: peers_wanted)
  cpp = meson.get_compiler('cpp')
  # What tunes our structures, such as -march=native, tunes the peers too.
  peer_flags = ['-DNDEBUG'] + cpp.get_supported_arguments(get_option('c_args'))
  found = {
    'libcds-dev': cpp.find_library('cds', has_headers: 'cds/version.h', required: peers_wanted),
    'libtbb-dev': dependency('tbb', version: '>=2021', required: peers_wanted),
  }
  if cpp.has_header('concurrentqueue/concurrentqueue.h', required: peers_wanted)
    found += {'libconcurrentqueue-dev': declare_dependency()}
  endif
  foreach package, library : found
    if library.found()
      peer_libraries += {package: library}
    endif
  endforeach
endif
