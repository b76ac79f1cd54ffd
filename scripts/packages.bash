# shellcheck shell=bash
# What Contend needs, and how to get it. Sourced by the scripts and by .ci/run.

# Each row is a purpose, a Debian package, and a command that finds the same thing on any system.
# The purposes are "run" (to build, measure and draw), "plot" (to draw several runs), "test",
# "fuzz", "peers" (other libraries' structures, which only CI insists on) and "ci".
package_table() {
    cat <<'END'
run   gcc                     has_program cc
run   libc6-dev               has_header stdio.h
run   meson                   has_program meson
run   ninja-build             has_program ninja
run   pkg-config              has_program pkg-config
run   libhwloc-dev            has_module hwloc
run   libglib2.0-dev          has_module glib-2.0
run   libjansson-dev          has_module jansson
run   libmimalloc-dev         has_library mimalloc
run   zlib1g-dev              has_module zlib
run   gnuplot-nox             has_program gnuplot
run   fonts-dejavu-core       any_will_do
plot  python3-matplotlib      python_with matplotlib
test  libcmocka-dev           has_module cmocka
test  python3-pytest          python_with pytest
test  python3-matplotlib      python_with matplotlib
fuzz  clang                   has_program clang
fuzz  libclang-rt-dev         any_will_do
fuzz  libomp-dev              has_library omp5
peers g++                     has_program c++
peers libcds-dev              has_cpp_header cds/version.h
peers libtbb-dev              has_module tbb
peers libconcurrentqueue-dev  has_cpp_header concurrentqueue/concurrentqueue.h
peers libboost-dev            has_cpp_header boost/lockfree/policies.hpp
peers libatomic-queue-dev     has_cpp_header atomic_queue/defs.h
peers libreaderwriterqueue-dev has_cpp_header readerwriterqueue/atomicops.h
peers libcuckoo-dev           has_cpp_header libcuckoo/cuckoohash_config.hh
peers libabsl-dev             has_module absl_btree
ci    libxenium-dev           has_cpp_header xenium/policy.hpp
ci    libck-dev               has_header ck_fifo.h
ci    liburcu-dev             has_header urcu/lfstack.h
ci    clang                   has_program clang
ci    libomp-dev              has_library omp5
ci    clang-format            has_program clang-format
ci    clang-tidy              has_program clang-tidy
ci    flake8                  has_program flake8
ci    mypy                    has_program mypy
ci    shellcheck              has_program shellcheck
ci    git                     has_program git
ci    xz-utils                has_program xz
ci    chromium                has_program chromium
ci    munge                   has_program munged
ci    slurmctld               has_program slurmctld
ci    slurmd                  has_program slurmd
ci    slurm-client            has_program sbatch
ci    gdb                     has_program gdb
ci    poppler-utils           has_program pdftotext
ci    texlive-latex-base      has_program pdflatex
ci    jq                      has_program jq
ci    gcc-aarch64-linux-gnu   has_program aarch64-linux-gnu-gcc
ci    libc6-dev-arm64-cross   test -e /usr/aarch64-linux-gnu/include/stdio.h
ci    qemu-user               has_program qemu-aarch64
END
}

# A name, the oldest version that will do, and a command that prints the version at hand.
version_table() {
    cat <<'END'
Meson    1.0   meson --version
hwloc    2.4   pkg-config --modversion hwloc
GLib     2.68  pkg-config --modversion glib-2.0
gnuplot  5.2   gnuplot --version
END
}

say() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
}

has_program() {
    command -v "$1" >/dev/null
}

has_module() {
    pkg-config --exists "$1"
}

has_header() {
    cc -E -include "$1" -x c /dev/null
}

has_cpp_header() {
    c++ -E -include "$1" -x c++ /dev/null
}

has_library() {
    cc -shared -o /dev/null -x c /dev/null "-l$1"
}

# python_with MODULE: prints an interpreter that has it. The first on the path often does not.
python_with() {
    local python
    for python in python3 /usr/bin/python3; do
        "$python" -c "import $1" &>/dev/null && echo "$python" && return
    done
    return 1
}

# gnuplot falls back on another font, and elsewhere clang brings its own runtime.
any_will_do() {
    true
}

# packages_lacking debian|anywhere PURPOSE...: prints the packages that dpkg has not installed, or
# those whose content is not to be found at all.
packages_lacking() {
    local where=$1 row
    shift
    while read -r -a row; do
        [[ " $* " == *" ${row[0]} "* ]] || continue
        if [[ $where == debian ]]; then
            # shellcheck disable=SC2016 # dpkg-query expands this
            [[ $(dpkg-query -W -f '${Status}\n' "${row[1]}" 2>/dev/null) == *' ok installed'* ]]
        else
            "${row[@]:2}" </dev/null &>/dev/null
        fi || printf '%s\n' "${row[1]}"
    done < <(package_table)
}

# Prints a phrase for each tool or library that is there, but too old.
versions_outdated() {
    local row found
    while read -r -a row; do
        [[ $("${row[@]:2}" </dev/null 2>/dev/null) =~ [0-9]+(\.[0-9]+)+ ]] || continue
        found=${BASH_REMATCH[0]}
        printf '%s\n' "${row[1]}" "$found" | sort --check=quiet --version-sort ||
            echo "${row[0]} $found is too old: Contend needs ${row[1]} or newer"
    done < <(version_table)
}

install_with_apt() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120)
    if [[ $(id -u) != 0 ]]; then
        if ! has_program sudo; then
            say "cannot install packages: you are not root, and there is no sudo"
            return 1
        fi
        apt=(sudo "${apt[@]}")
    fi
    say "installing $*"
    # One broken third-party source fails the update, though the lists we need have arrived.
    "${apt[@]}" update >&2 || say "apt-get update failed; trying the lists at hand"
    "${apt[@]}" install -y --no-install-recommends "$@" >&2
}

# Whether there is reason to think that sudo would let this user install packages.
may_become_root() {
    [[ $(id -u) == 0 ]] && return
    has_program sudo || return
    [[ " $(id -Gn) " =~ \ (sudo|wheel|admin)\  ]] || sudo -n true 2>/dev/null
}

# require_from_system PURPOSE...: installs what is missing if it can, or names it and fails.
require_from_system() {
    local missing=() complaints advice="install your system's counterparts of these Debian packages:"
    # What pip, a module system, conda or another distribution has provided will do as well.
    local where=anywhere
    if has_program dpkg-query && has_program apt-get &&
        [[ -z ${CONDA_PREFIX-} || -n $(packages_lacking anywhere "$@") ]]; then
        advice="as root, run: apt-get update && apt-get install"
        mapfile -t missing < <(packages_lacking debian "$@")
        if ((${#missing[@]} == 0)) ||
            { { ! conda_tool >/dev/null || may_become_root; } && install_with_apt "${missing[@]}"; }; then
            missing=() where=debian
        fi
    fi
    [[ $where == debian ]] || mapfile -t missing < <(packages_lacking anywhere "$@")
    mapfile -t complaints < <(versions_outdated)
    ((${#missing[@]} == 0)) || complaints+=("something is missing; $advice ${missing[*]}")
    ((${#complaints[@]} == 0)) && return
    local complaint
    for complaint in "${complaints[@]}"; do
        say "$complaint"
    done
    return 1
}

# require_packages PURPOSE...: provides what is missing, from the system's packages or else from
# conda-forge's, or names it and fails.
require_packages() {
    local source=${CONTEND_PACKAGES:-auto}
    if [[ ! $source =~ ^(auto|system|conda)$ ]]; then
        say "CONTEND_PACKAGES is '$source', but must be auto, system or conda"
        return 1
    fi
    # environment.yml has nothing for these.
    [[ ! " $* " =~ \ (fuzz|peers|ci)\  ]] || source=system
    # The overlays alone are not worth making one for.
    [[ $* != plot ]] || conda_environment_exists || source=system
    if [[ $source == system ]]; then
        require_from_system "$@"
    elif [[ $source == conda ]] || conda_environment_exists || ! require_from_system "$@"; then
        use_conda_environment
    fi
}
