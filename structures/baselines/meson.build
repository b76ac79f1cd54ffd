structures += [['null', files('null.c'), []]]
structures += [['null-bytes', files('null_bytes.c'), []]]
structures += [['flat-array', files('flat_array.c'), []]]
structures += [['fixed-time', files('fixed_time.c'), []]]
