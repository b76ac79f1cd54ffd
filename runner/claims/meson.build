claims = declare_dependency(
  link_with: static_library(
    'claims', 'bound.c', 'choice.c', 'claim.c', 'evidence.c', 'verdict.c',
    dependencies: analysis,
  ),
  dependencies: analysis,
)
