driver_sources += files('generators.c', 'graph.c', 'graph_file.c', 'line_reader.c')
driver_dependencies += dependency('zlib')
