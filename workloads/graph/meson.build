driver_sources += files(
  'dimacs.c', 'edge_layout.c', 'edge_list.c', 'edge_shape.c', 'fields.c', 'generators.c', 'graph.c',
  'graph_file.c', 'line_reader.c', 'matrix_market.c', 'metis.c', 'number_set.c', 'pajek.c',
  'plain_tables.c', 'reading.c',
)
driver_dependencies += dependency('zlib')
