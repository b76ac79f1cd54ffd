analysis_needs = [text, jansson, cc.find_library('csv', has_headers: 'csv.h')]
analysis = declare_dependency(
  link_with: static_library(
    'analysis',
    # Reading
    'sheet.c', 'results.c', 'machine.c', 'members.c', 'published.c', 'expression.c', 'presentation.c',
    'measuring_keys.c', 'restore.c', 'setup.c',
    # Statistics
    'statistics.c', 'estimate.c', 'summary.c', 'grid.c',
    # Words and tables
    'escape.c', 'labels.c', 'caveats.c', 'terminal_table.c', 'document.c',
    # Figures
    'styles.c', 'axis.c', 'script.c', 'chart.c', 'chart_key.c', 'heat_map.c', 'figure.c',
    'analysis.c',
    dependencies: analysis_needs,
  ),
  dependencies: analysis_needs,
)
