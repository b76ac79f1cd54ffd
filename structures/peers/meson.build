# Other people's structures, behind adapters in C++. Each is built if its library is found.
# One is spared a test that needs what it lacks: remove, or to survive a failed allocation.
boost_package = 'libboost-dev 1.83 or later'
peers = {
  'peer-libcds-skiplist': {'kind': 'map', 'source': files('libcds_skiplist.cpp'), 'package': 'libcds-dev'},
  'peer-libcds-ellen': {'kind': 'map', 'source': files('libcds_ellen.cpp'), 'package': 'libcds-dev'},
  'peer-libcds-bronson': {'kind': 'map', 'source': files('libcds_bronson.cpp'), 'package': 'libcds-dev'},
  'peer-tbb-hash-map': {'kind': 'map', 'source': files('tbb_hash_map.cpp'), 'package': 'libtbb-dev', 'spared': 'exhaustion'},
  'peer-tbb-map': {'kind': 'map', 'source': files('tbb_map.cpp'), 'package': 'libtbb-dev', 'spared': 'conformance'},
  'peer-libcuckoo': {'kind': 'map', 'source': files('libcuckoo.cpp'), 'package': 'libcuckoo-dev', 'spared': 'exhaustion'},
  'peer-boost-flat-map': {'kind': 'map', 'source': files('boost_flat_map.cpp'), 'package': boost_package},
  'peer-absl-btree': {'kind': 'map', 'source': files('absl_btree.cpp'), 'package': 'libabsl-dev'},
  'peer-std-map': {'kind': 'map', 'source': files('std_map.cpp'), 'package': 'g++'},
  'peer-std-unordered-map': {'kind': 'map', 'source': files('std_unordered_map.cpp'), 'package': 'g++'},
  'peer-tbb-queue': {'kind': 'pool', 'source': files('tbb_queue.cpp'), 'package': 'libtbb-dev'},
  'peer-moodycamel': {'kind': 'pool', 'source': files('moodycamel.cpp'), 'package': 'libconcurrentqueue-dev'},
  'peer-boost-queue': {'kind': 'pool', 'source': files('boost_queue.cpp'), 'package': 'libboost-dev', 'spared': 'exhaustion'},
  'peer-atomic-queue': {'kind': 'pool', 'source': files('atomic_queue.cpp'), 'package': 'libatomic-queue-dev'},
  'peer-readerwriterqueue': {'kind': 'pool', 'source': files('readerwriterqueue.cpp'), 'package': 'libreaderwriterqueue-dev'},
}
peers += {'peer-libcds-skiplist-hazard': peers['peer-libcds-skiplist'] + {'flags': '-DHAZARD_POINTERS'}}
foreach name : [
  'peer-libcds-skiplist', 'peer-tbb-hash-map', 'peer-tbb-map', 'peer-libcuckoo', 'peer-boost-flat-map',
  'peer-absl-btree', 'peer-std-map', 'peer-std-unordered-map',
]
  peers += {name + '-bytes': peers[name] + {'kind': 'bytes', 'flags': '-DKEYS_ARE_BYTES'}}
endforeach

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
    'libabsl-dev': dependency('absl_btree', required: peers_wanted),
    'g++': declare_dependency(),
  }
  # Debian 12's Boost is too old, so nobody can be made to have that one.
  foreach package, header : {
    'libconcurrentqueue-dev': ['concurrentqueue/concurrentqueue.h', peers_wanted],
    'libboost-dev': ['boost/lockfree/queue.hpp', peers_wanted],
    'libatomic-queue-dev': ['atomic_queue/atomic_queue.h', peers_wanted],
    'libreaderwriterqueue-dev': ['readerwriterqueue/readerwriterqueue.h', peers_wanted],
    'libcuckoo-dev': ['libcuckoo/cuckoohash_map.hh', peers_wanted],
    boost_package: ['boost/unordered/concurrent_flat_map.hpp', false],
  }
    if cpp.has_header(header[0], required: header[1])
      found += {package: declare_dependency()}
    endif
  endforeach
  foreach package, library : found
    if library.found()
      peer_libraries += {package: library}
    endif
  endforeach
endif
