# shellcheck shell=bash
# The packages of environment.yml, in a folder of the checkout, for users who cannot install the
# system's. Sourced by build.bash, which sets `root` and `build`.

conda_environment=${root:?}/build-conda
# A copy of environment.yml, made last, so that it also shows that the installation ended.
conda_receipt=$conda_environment/environment.yml

# Prints a program that can make an environment. Often only a shell function is on the path.
conda_tool() {
    local tool
    for tool in micromamba "${MAMBA_EXE-}" mamba conda "${CONDA_EXE-}"; do
        [[ -n $tool ]] && has_program "$tool" && echo "$tool" && return
    done
    return 1
}

conda_environment_exists() {
    [[ -f $conda_receipt ]]
}

make_conda_environment() {
    local tool verb=(env create)
    if ! tool=$(conda_tool); then
        say "without root, everything can come from conda-forge: put micromamba or conda on the" \
            "path and run this again, which installs environment.yml; see docs/installing.md"
        return 1
    fi
    [[ ${tool##*/} != micromamba ]] || verb=(create)
    say "installing conda-forge's packages of environment.yml in $conda_environment (2.5 GB)"
    # A build that was set up with other compilers and libraries cannot go on with these.
    rm -rf "$conda_environment" "${build:?}/build.ninja" "$build/meson-private"
    CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true \
        "$tool" "${verb[@]}" --prefix "$conda_environment" --file "$root/environment.yml" &&
        cp "$root/environment.yml" "$conda_receipt"
} >&2

use_conda_environment() {
    if ! conda_environment_exists || [[ $(<"$conda_receipt") != $(<"$root/environment.yml") ]]; then
        make_conda_environment || return
    fi
    [[ $PATH != "$conda_environment/bin:"* ]] || return 0
    say "using $conda_environment; to draw with the runner alone, put its bin/ on your PATH"
    export PATH=$conda_environment/bin:$PATH CONDA_PREFIX=$conda_environment
    export CC=$conda_environment/bin/gcc CXX=$conda_environment/bin/g++
    # These would mix in the libraries of a cluster's modules.
    unset PKG_CONFIG_PATH CPATH C_INCLUDE_PATH CPLUS_INCLUDE_PATH LIBRARY_PATH PYTHONPATH
}
