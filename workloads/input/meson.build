driver_sources += files(
  'fields.c', 'fixed_input.c', 'key_file.c', 'key_layout.c', 'line_reader.c', 'named_columns.c',
  'paths.c', 'string_file.c', 'string_set.c', 'string_table.c', 'table.c',
)
driver_dependencies += dependency('zlib')
