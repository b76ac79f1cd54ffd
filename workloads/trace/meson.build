driver_sources += files('dealing.c', 'trace.c', 'trace_cells.c', 'trace_file.c')
workload_symbols += 'trace_workload'
