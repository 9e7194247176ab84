"""Runs the `mothership` command."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout

import pytest

from drone_mothership_planner import log
from drone_mothership_planner.cli.app import main
from support import ROOT

COMMAND = [sys.executable, str(ROOT / "scripts" / "mothership")]


def mothership(*arguments, cwd=os.curdir):
    """Calls the command's `main` in this process, which saves the seconds that its imports take."""
    words, level = ["mothership", *map(str, arguments)], log.level
    with (
        pytest.MonkeyPatch.context() as patch,
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as err,
    ):
        patch.chdir(cwd)
        patch.setattr(sys, "argv", words)
        patch.setattr(log, "handlers", [])
        patch.setattr(log, "propagate", log.propagate)
        try:
            with pytest.raises(SystemExit) as end:
                main()
        finally:
            log.setLevel(level)
    return subprocess.CompletedProcess(words, end.value.code or 0, out.getvalue(), err.getvalue())


def mothership_process(*arguments, **settings):
    """Runs the command in a process of its own, as those that start ROS must be."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, **settings
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done
