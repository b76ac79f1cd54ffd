runner_sources += files(
  'machine.c', 'machine_record.c', 'output_folder.c', 'progress.c', 'result_file.c', 'resume.c',
  'run_record.c', 'trial_process.c',
)
