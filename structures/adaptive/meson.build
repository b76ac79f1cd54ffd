structures += [['dcveb-adaptive', files('adaptive.c'), []]]
