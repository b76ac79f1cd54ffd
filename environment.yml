# Everything that Contend needs to build, measure, draw and test, without root. The scripts use
# this file when packages are missing; by hand:
#   micromamba create -f environment.yml && micromamba activate contend
name: contend
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gcc
  - gxx
  - binutils
  - meson >=1.0
  - ninja
  - pkg-config
  - libhwloc >=2.4
  - libxml2-devel  # hwloc.pc asks for it
  - glib >=2.68
  - jansson
  - mimalloc >=2.0
  - zlib
  - gnuplot
  - matplotlib-base
  - cmocka
  - pytest
