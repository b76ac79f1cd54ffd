"""The scripts, copied into a toy project, with a PATH on which the system's tools are mocks."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
REAL_TOOLS = ["bash", "env", "cat", "dirname", "readlink", "grep", "rm", "date"]

MOCKS = {
    "id": 'echo "${USER_ID:-0}"',
    "sudo": 'echo sudo >>"$CALLS"; exec "$@"',
    "apt-get": 'echo "apt-get $*" >>"$CALLS"; [[ " $* " != *" ${APT_FAILS:-none} "* ]]',
    "dpkg-query": """[[ " $ABSENT " != *" ${*: -1} "* ]] || exit 1
        if [[ $REMOVED == "${*: -1}" ]]; then echo deinstall ok config-files
        else echo install ok installed; fi""",
    "pkg-config": '[[ $2 != "$ABSENT_MODULE" ]]',
    "cc": "",
    "gnuplot": "",
    "python3": "",
    "meson": 'echo "meson $1" >>"$CALLS"',
    "ninja": "",
}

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
    assert result.stderr.endswith("packages: libhwloc-dev gnuplot-nox\n")


@pytest.mark.parametrize("given, added", [
    ([], ["--experiment", "all", "--quick"]),
    (["--output", "my --list"], ["--experiment", "all", "--quick"]),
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
