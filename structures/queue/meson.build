structures += [['queue-michael-scott', files('michael_scott.c'), []]]
structures += [['stack-treiber', files('treiber.c'), []]]
