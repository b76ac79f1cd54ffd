interface_sources = []
interface_symbols = []
foreach name : interfaces
  interface_sources += files(name + '_interface.c')
  interface_symbols += name + '_interface'
endforeach
interface_sources += configure_file(input: table_template, output: 'interfaces.c', configuration: {
  'HEADER': 'workloads/plugin/interface.h', 'TYPE': 'interface',
  'SYMBOLS': ', '.join(interface_symbols), 'ADDRESSES': '&' + ', &'.join(interface_symbols),
})

plugin_host = declare_dependency(
  link_with: static_library(
    'plugin_host', '../error/error.c', '../process/sealed_file.c', 'bytes_adapter.c',
    'crash_site.c', 'fixed_code.c', 'fixed_loading.c', 'interface.c', 'library_list.c',
    'link_stub.c', 'loader.c', 'symbols.c', interface_sources,
    include_directories: [project_include, public_include], dependencies: glib,
  ),
  include_directories: [project_include, public_include],
  dependencies: [dependency('dl'), glib],
)
