runner_sources += files(
  'csv.c', 'escape.c', 'formula.c', 'ini_file.c', 'suggest.c', 'text_file.c', 'values.c',
)
