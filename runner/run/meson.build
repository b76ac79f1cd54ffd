runner_sources += files(
  'cpu_model.c',
  'machine.c', 'machine_record.c', 'output_folder.c', 'progress.c', 'result_file.c', 'resume.c',
  'run_record.c', 'trial_process.c',
)
