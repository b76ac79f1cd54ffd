# Each folder adds its structures to this list, one line each: [name, sources, compiler flags].
# A structure that calls a library names that dependency in a fourth entry.
structures = []
folders_of = {
  'map': ['dcveb', 'adaptive', 'snaptree', 'rbtree', 'kary', 'skiplist', 'baselines'],
  'order': ['order'],
  'pool': ['pool', 'queue'],
}
kind_of = {}
plugins_of = {'bytes': {}}
foreach kind, folders : folders_of
  foreach folder : folders
    subdir(folder)
  endforeach
  foreach structure : structures
    if structure[0] not in kind_of
      kind_of += {structure[0]: structure[0].endswith('-bytes') ? 'bytes' : kind}
    endif
  endforeach
  plugins_of += {kind: {}}
endforeach

public_include = include_directories('include')
structure_includes = [public_include, include_directories('.')]
support_sources = files('support/epoch.c')
support = static_library(
  'support', support_sources,
  include_directories: structure_includes, gnu_symbol_visibility: 'hidden',
)

# One compilation serves both the plugin and the library, so the two cannot differ.
plugins = {}
archives = []
symbols = []
all_libraries = [threads]
foreach structure : structures
  name = structure[0]
  symbol = 'contend_' + name.underscorify()
  libraries = structure.get(3, [])
  all_libraries += libraries
  archive = static_library(
    name, structure[1],
    c_args: structure[2] + ['-DCONTEND_PLUGIN_SYMBOL=' + symbol], dependencies: libraries,
    include_directories: structure_includes, gnu_symbol_visibility: 'hidden',
  )
  plugins += {
    name: shared_module(
      name,
      name_prefix: '', link_whole: archive, link_with: support, dependencies: [threads, libraries],
      link_args: '-Wl,--defsym=contend_plugin=' + symbol,
      install: true, install_dir: get_option('libdir') / 'contend',
    ),
  }
  kind = kind_of[name]
  plugins_of += {kind: plugins_of[kind] + {name: plugins[name]}}
  archives += archive
  symbols += symbol
endforeach

# The peers are plugins only: the library and the checking builds stay free of C++.
subdir('peers')
peer_plugins = {}
foreach name, peer : peers
  if peer['package'] in peer_libraries
    peer_plugins += {
      name: shared_module(
        name, peer['source'],
        name_prefix: '', cpp_args: [peer_flags, peer.get('flags', [])],
        override_options: 'cpp_std=c++17',
        dependencies: [threads, peer_libraries[peer['package']]],
        include_directories: structure_includes, gnu_symbol_visibility: 'inlineshidden',
        install: true, install_dir: get_option('libdir') / 'contend',
      ),
    }
  endif
endforeach

listed = []
listed_of_bytes = []
foreach symbol : symbols
  if symbol.endswith('_bytes')
    listed_of_bytes += '&' + symbol
  else
    listed += '&' + symbol
  endif
endforeach
library_index = configure_file(
  input: 'library.c.in', output: 'library.c',
  configuration: {
    'SYMBOLS': ', '.join(symbols), 'ADDRESSES': ', '.join(listed),
    'BYTES_ADDRESSES': ', '.join(listed_of_bytes),
  },
)
whole_library = static_library(
  'contend', library_index,
  link_whole: archives + [support], include_directories: public_include, install: true,
)
contend_library = declare_dependency(
  link_with: whole_library, include_directories: public_include, dependencies: all_libraries,
)

install_subdir('include/contend', install_dir: get_option('includedir'))
import('pkgconfig').generate(
  name: 'contend',
  description: 'Concurrent maps, order lists and pools, and the interface of plugins',
  libraries: ['-L${libdir}', '-lcontend', '-pthread', '-fopenmp'],
  variables: 'pkgdatadir=${prefix}/share/contend',
)
