runner_sources += files(
  'csv.c', 'escape.c', 'formula.c', 'ini_file.c', 'key_table.c', 'suggest.c', 'text_file.c',
  'values.c',
)
