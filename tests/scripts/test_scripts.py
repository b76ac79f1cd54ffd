"""The scripts, copied into a toy project, with a PATH on which the system's tools are mocks."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
REAL_TOOLS = ["bash", "env", "cat", "dirname", "readlink", "grep", "rm", "date", "sort", "cp",
              "mkdir"]

MOCKS = {
    "id": '[[ $1 == -u ]] && echo "${USER_ID:-0}" || echo "$USER_GROUPS"',
    "sudo": '[[ $1 != -n ]] || exit 1; echo sudo >>"$CALLS"; exec "$@"',
    "apt-get": 'echo "apt-get $*" >>"$CALLS"; [[ " $* " != *" ${APT_FAILS:-none} "* ]]',
    "dpkg-query": """[[ " $ABSENT " != *" ${*: -1} "* ]] || exit 1
        if [[ $REMOVED == "${*: -1}" ]]; then echo deinstall ok config-files
        else echo install ok installed; fi""",
    "pkg-config": '[[ $2 != "$ABSENT_MODULE" ]] && echo "${MODULE_VERSION:-2.100.0}"',
    "cc": "",
    "gnuplot": "",
    "python3": "",
    "meson": """if [[ $1 == --version ]]; then echo "${MESON_VERSION:-1.0.1}"
        else echo "meson $1" >>"$CALLS"; fi""",
    "ninja": "",
}

# Makes an environment that holds a Meson of its own.
CONDA = """#!/usr/bin/env bash
echo "${0##*/} ${*:1:2}" >>"$CALLS"
until [[ $1 == --prefix ]]; do shift; done
mkdir -p "$2/bin" && cp "${CALLS%/*}/their-meson" "$2/bin/meson"
exit "${CONDA_STATUS:-0}"
"""

RUNNER = """#!/usr/bin/env bash
printf '%s\\n' "$PWD" "$@"
exit "${RUNNER_STATUS:-0}"
"""

TOY_PROJECT = """project('toy')
subdir('runner')
if get_option('tests').enabled()
  test('toy', find_program('bash'), args: ['-c', 'exit ${TEST_STATUS:-0}'])
endif
"""


def write_program(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


class Machine:
    def __init__(self, folder):
        self.root = folder / "a checkout"
        self.tools = folder / "tools"
        self.work = folder / "else where"
        self.log = folder / "calls"
        shutil.copytree(SCRIPTS, self.root / "scripts")
        shutil.copy(SCRIPTS.parent / "environment.yml", self.root)
        self.work.mkdir()
        self.log.touch()
        for name, body in MOCKS.items():
            write_program(self.tools / name, f"#!/usr/bin/env bash\n{body}\n")
        for name in REAL_TOOLS:
            (self.tools / name).symlink_to(shutil.which(name))
        write_program(self.root / "build/runner/runner", RUNNER)
        self.path = str(self.tools)

    def remove(self, *names):
        for name in names:
            (self.tools / name).unlink()

    def add_conda(self, name="micromamba"):
        write_program(self.tools / name, CONDA)
        write_program(self.log.with_name("their-meson"),
                      '#!/usr/bin/env bash\necho "their-meson $1" >>"$CALLS"\n')

    def use_real_meson(self):
        self.remove("meson", "ninja", "python3")
        self.path += os.pathsep + os.environ["PATH"]
        shutil.rmtree(self.root / "build")
        write_program(self.root / "runner/runner.in", RUNNER)
        (self.root / "runner/meson.build").write_text(
            "configure_file(input: 'runner.in', output: 'runner', copy: true)\n")
        (self.root / "meson.build").write_text(TOY_PROJECT)
        (self.root / "meson_options.txt").write_text("option('tests', type: 'feature')\n")

    def run(self, script, *arguments, **variables):
        environment = {"PATH": self.path, "CALLS": str(self.log), **variables}
        environment.update({name: os.environ[name] for name in ["HOME"] if name in os.environ})
        return subprocess.run(
            [self.root / "scripts" / script, *arguments], cwd=self.work, env=environment,
            stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=60)

    def calls(self, tool):
        return [line.split() for line in self.log.read_text().splitlines()
                if line.split()[0] == tool]


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path.resolve())


def test_apt_is_left_alone_when_nothing_needed_is_missing(machine):
    assert machine.run("reproduce", ABSENT="libcmocka-dev clang", USER_ID="1000").returncode == 0
    assert not machine.calls("apt-get") and not machine.calls("sudo")


@pytest.mark.parametrize("user, sudo_calls", [("0", 0), ("1000", 2)])
def test_only_what_is_missing_is_installed_after_an_update(machine, user, sudo_calls):
    result = machine.run("test", ABSENT="libcmocka-dev clang", REMOVED="meson", USER_ID=user)
    assert result.returncode == 0
    update, install = machine.calls("apt-get")
    assert update[-1] == "update"
    assert install[-3:] == ["--no-install-recommends", "meson", "libcmocka-dev"]
    assert len(machine.calls("sudo")) == sudo_calls
    assert machine.calls("meson")[-1] == ["meson", "test"]


def test_a_failed_update_does_not_stop_the_installation(machine):
    result = machine.run("test", ABSENT="zlib1g-dev", ABSENT_MODULE="zlib", APT_FAILS="update")
    assert result.returncode == 0
    assert "install" in machine.calls("apt-get")[-1]


def test_a_failed_installation_stops_the_build(machine):
    result = machine.run("test", ABSENT="zlib1g-dev", ABSENT_MODULE="zlib", APT_FAILS="install")
    assert result.returncode == 1
    assert not machine.calls("meson")


def test_without_sudo_the_command_for_root_is_given(machine):
    machine.remove("sudo")
    result = machine.run("reproduce", ABSENT="zlib1g-dev", ABSENT_MODULE="zlib", USER_ID="1000")
    assert result.returncode == 1
    assert "no sudo" in result.stderr and "apt-get install zlib1g-dev" in result.stderr
    assert not machine.calls("apt-get") and not machine.calls("meson")


def test_without_sudo_a_tool_from_elsewhere_will_do(machine):
    machine.remove("sudo")
    assert machine.run("reproduce", ABSENT="meson", USER_ID="1000").returncode == 0


def test_another_system_goes_on_or_is_told_what_it_lacks(machine):
    machine.remove("apt-get", "dpkg-query")
    assert machine.run("reproduce").returncode == 0
    machine.remove("gnuplot")
    result = machine.run("reproduce", ABSENT_MODULE="hwloc")
    assert result.returncode == 1
    assert "packages: libhwloc-dev gnuplot-nox\n" in result.stderr
    assert "micromamba" in result.stderr and "environment.yml" in result.stderr


NO_ROOT = dict(ABSENT="zlib1g-dev", ABSENT_MODULE="zlib", USER_ID="1000")


@pytest.mark.parametrize("tool, verb", [("micromamba", "create"), ("conda", "env")])
def test_without_root_an_environment_is_made_once_and_kept(machine, tool, verb):
    machine.add_conda(tool)
    assert machine.run("reproduce", **NO_ROOT).returncode == 0
    assert machine.run("test").returncode == 0
    assert [call[1] for call in machine.calls(tool)] == [verb]
    assert machine.calls("their-meson")[-1] == ["their-meson", "test"]
    assert not machine.calls("meson") and not machine.calls("sudo")


def test_an_unfinished_or_outdated_environment_is_made_again(machine):
    machine.add_conda()
    assert machine.run("reproduce", CONDA_STATUS="1", **NO_ROOT).returncode == 1
    assert not machine.calls("their-meson")
    assert machine.run("reproduce", **NO_ROOT).returncode == 0
    with open(machine.root / "environment.yml", "a") as file:
        file.write("  - more\n")
    assert machine.run("reproduce").returncode == 0
    assert len(machine.calls("micromamba")) == 3


def test_one_who_may_use_sudo_gets_the_systems_packages_unless_asking_for_conda(machine):
    machine.add_conda()
    assert machine.run("reproduce", USER_GROUPS="users sudo", **NO_ROOT).returncode == 0
    assert machine.calls("apt-get") and not machine.calls("micromamba")
    assert machine.run("reproduce", CONTEND_PACKAGES="conda").returncode == 0
    assert machine.calls("micromamba")
    assert "must be" in machine.run("reproduce", CONTEND_PACKAGES="pip").stderr


def test_an_active_environment_that_has_everything_is_enough(machine):
    assert machine.run("reproduce", ABSENT="meson", CONDA_PREFIX="/somewhere").returncode == 0
    assert not machine.calls("apt-get")


@pytest.mark.parametrize("versions, complaint", [
    (dict(MESON_VERSION="0.61.2"), "Meson 0.61.2 is too old: Contend needs 1.0 or newer"),
    (dict(MODULE_VERSION="2.9.0"), "GLib 2.9.0 is too old: Contend needs 2.68 or newer"),
])
def test_an_old_version_is_named_or_replaced(machine, versions, complaint):
    result = machine.run("reproduce", **versions)
    assert result.returncode == 1 and complaint in result.stderr and "hwloc" not in result.stderr
    assert "environment.yml" in result.stderr and not machine.calls("meson")
    machine.add_conda()
    assert machine.run("reproduce", **versions).returncode == 0 and machine.calls("their-meson")


ALL = ["--experiment", "all", "--quick"]


@pytest.mark.parametrize("given, added", [
    ([], [*ALL, "--repeats", "auto", "--budget", "4min"]),
    (["--output", "my --list"], [*ALL, "--repeats", "auto", "--budget", "4min"]),
    (["--budget=1min"], [*ALL, "--repeats", "auto"]),
    (["--repeats", "3"], ALL),
    (["--set", "repeats=3"], ALL),
    (["--shard", "1/2"], ALL),
    (["--seed", "1", "--experiment", "my file.ini"], ["--quick"]),
    (["--experiment=overhead"], ["--quick"]),
    (["--check", "all"], ["--quick"]),
    (["--list"], []),
    (["--help"], []),
    (["--version"], []),
])
def test_reproduce_passes_on_its_folder_options_and_status(machine, given, added):
    result = machine.run("reproduce", *given, RUNNER_STATUS="130")
    assert result.stdout.splitlines() == [str(machine.work), *added, *given]
    assert result.returncode == 130


def test_plot_redraws_the_given_folders_and_compares_several(machine):
    here = str(machine.work)
    assert machine.run("plot", "one run").stdout.splitlines() == [here, "--redraw", "one run"]
    write_program(machine.tools / "python3", '#!/usr/bin/env bash\necho "${1##*/} $2"\n')
    result = machine.run("plot", "reference", "one run", "--output", "a b", "../two")
    assert result.stdout.splitlines() == [
        here, "--redraw", "one run", "../two", "",
        here, "--compare", "reference", "one run", "../two", "--output", "a b", "compare.py a b"]
    assert machine.run("plot", "a", "--paper", "column").stdout.splitlines() == [
        here, "--redraw", "a", "--paper", "column"]
    assert machine.run("plot").returncode == machine.run("plot", "a", "--output").returncode == 2


def test_tests_are_enabled_in_a_build_that_had_none(machine):
    machine.use_real_meson()
    assert machine.run("reproduce", ABSENT_MODULE="cmocka").returncode == 0
    result = machine.run("test", TEST_STATUS="1")
    assert result.returncode == 1 and "toy FAIL" in " ".join(result.stdout.split())
    assert "stale" not in result.stderr


def test_a_failed_or_stale_set_up_recovers_and_keeps_results(machine):
    machine.use_real_meson()
    (machine.root / "meson.build").write_text("project('toy')\nerror('not yet')\n")
    assert machine.run("reproduce").returncode == 1
    (machine.root / "meson.build").write_text(TOY_PROJECT)
    assert machine.run("reproduce").returncode == 0

    (machine.root / "build/results.csv").touch()
    machine.root = Path(shutil.copytree(machine.root, machine.root.with_name("a copy")))
    write_program(machine.root / "runner/runner.in", "#!/usr/bin/env bash\necho the copy\n")
    assert machine.run("reproduce").stdout == "the copy\n"

    (machine.root / "build/meson-private/coredata.dat").write_text("damaged")
    assert machine.run("test").returncode == 0
    assert (machine.root / "build/results.csv").exists()
