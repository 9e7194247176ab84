"""Runs the `mothership` command as a user would."""

import subprocess
import sys

from support import ROOT

COMMAND = [sys.executable, str(ROOT / "scripts" / "mothership")]


def mothership(*arguments, **settings):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, **settings
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done
