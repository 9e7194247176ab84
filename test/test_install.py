"""Installing into a ROS workspace. MOTHERSHIP_TRY_INSTALL=PYTHON also runs the README's pip line."""

import os
import re
import shutil
import subprocess
import sys
import venv

import pytest

from support import EXAMPLES, ROOT

needs_cmake = pytest.mark.skipif(not shutil.which("cmake"), reason="needs cmake")
BARE = {"PATH": os.defpath}


def run(*command, **settings):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **settings)
    return done.returncode, " ".join((done.stdout + done.stderr).split())


@needs_cmake
def test_an_installed_program_finds_the_environment_that_it_was_built_in(tmp_path):
    environment, build = tmp_path / "the crew's venv", tmp_path / "build"
    venv.create(environment, symlinks=True)
    (tmp_path / "node").write_text(
        "#!/usr/bin/env python3\nimport sys; print(sys.prefix, sys.argv[1:])\n"
    )
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.20)\nproject(robot NONE)\n"
        "install(PROGRAMS node DESTINATION lib/robot)\n"
        f'include("{ROOT}/scripts/programs.cmake")\npin_programs_interpreter()\n'
    )
    configure = shutil.which("cmake"), "-S", tmp_path, "-B", build
    status, words = run(*configure, env=BARE | {"VIRTUAL_ENV": str(environment)})
    assert (status, "lacks Clarabel" in words) == (0, True)
    # A later build, from a terminal in which it is not active.
    assert run(*configure, env=BARE)[0] == 0
    for _ in range(2):
        assert run("cmake", "--install", build, "--prefix", tmp_path)[0] == 0
    assert run(tmp_path / "lib/robot/node", "a b", env=BARE) == (0, f"{environment} ['a b']")


@needs_cmake
def test_humble_is_refused(tmp_path):
    humble = {
        **os.environ,
        "DISTRO": "",
        "ROS_DISTRO": "humble",
        "AMENT_PREFIX_PATH": "/opt/ros/humble",
    }
    for command in (
        ("cmake", "-S", ROOT, "-B", tmp_path),
        (ROOT / "scripts" / "setup",),
        (sys.executable, "-c", "import drone_mothership_planner.ros"),
    ):
        status, words = run(*command, env=humble, cwd=ROOT)
        assert (bool(status), "needs ROS 2 Jazzy or later" in words) == (True, True), words


@pytest.mark.skipif(
    "MOTHERSHIP_TRY_INSTALL" not in os.environ,
    reason="downloads for minutes: set MOTHERSHIP_TRY_INSTALL to a Python 3.12",
)
def test_the_readmes_pip_line_works_over_the_versions_of_ubuntu_24_04(tmp_path):
    python, system = os.environ["MOTHERSHIP_TRY_INSTALL"], tmp_path / "system"
    source = tmp_path / "src" / "drone_mothership_planner"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "test"))
    (pip_line,) = re.findall(
        r"^pip install .*src/.*", (ROOT / "README.md").read_text(), re.MULTILINE
    )
    # The .pth file puts them behind the environment's own, as --system-site-packages does.
    script = f"""
        "{python}" -m venv .venv && . .venv/bin/activate
        pip install --only-binary :all: --target system -r "{ROOT}/requirements/ubuntu-24.04.txt"
        echo "{system}" > "$(echo .venv/lib/*/site-packages)/system.pth"
        {pip_line}
        python -c 'import numpy, scipy, shapely; print("kept", numpy.__version__, scipy.__version__)'
        for name in power_towers hill_country; do
            mothership plan "{EXAMPLES}/$name/mission.yaml" --iterations 50 -o plan.json --report r.html
        done
    """
    clean = {name: own for name, own in os.environ.items() if name != "PYTHONPATH"}
    status, words = run("bash", "-ec", script, cwd=tmp_path, env=clean)
    assert (status, "kept 1.26.4 1.11.4" in words) == (0, True), words[-3000:]
