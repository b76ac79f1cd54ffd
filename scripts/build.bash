# shellcheck shell=bash
# Brings build/ up to date from whatever state it is in. Sourced by the scripts. It reports on
# standard error, so that standard output is the runner's alone.

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd -P)
build=$root/build

# shellcheck source=scripts/conda.bash
source "$root/scripts/conda.bash"
# shellcheck source=scripts/packages.bash
source "$root/scripts/packages.bash"

# Fails if set-up never finished, was for a copy of the sources elsewhere, or names what is gone.
# Any arguments are Meson options to change.
refresh_set_up() {
    [[ -f $build/build.ninja ]] &&
        grep -qsxF "Source dir: $root" "$build/meson-logs/meson-log.txt" &&
        { (($# == 0)) || meson setup --reconfigure "$build" "$root" "$@"; } &&
        ninja -C "$build" build.ninja >/dev/null &&
        ninja -C "$build" -n >/dev/null
}

# Removes only Meson's own state, since a run started in build/ has left its results there.
set_up_afresh() {
    [[ ! -e $build/meson-private ]] || say "$build is stale; setting it up with default options"
    rm -rf "$build/meson-private" "$build/build.ninja"
    meson setup "$build" "$root" "$@"
}

build_runner() {
    local tests=auto
    require_packages run || return
    if ! refresh_set_up; then
        [[ -z $(packages_lacking anywhere test) ]] || tests=disabled
        set_up_afresh "-Dtests=$tests" || return
    fi
    ninja -C "$build"
} >&2

build_with_tests() {
    require_packages run test || return
    refresh_set_up -Dtests=enabled || set_up_afresh -Dtests=enabled || return
    ninja -C "$build"
} >&2
