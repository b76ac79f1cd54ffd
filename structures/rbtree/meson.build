structures += [['rbtree-locked', files('rbtree.c'), []]]
structures += [['rbtree-locked-bytes', files('rbtree_bytes.c'), []]]
