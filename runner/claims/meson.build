runner_sources += files('claim_list.c', 'evidence.c', 'verdict.c')
