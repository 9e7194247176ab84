"""Runs an outside solver in a process of its own, which a cancel can end and whose prints go nowhere."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar

from drone_mothership_planner.search.budget import Budget

ResultT = TypeVar("ResultT")


def run_apart(task: Callable[[], ResultT], budget: Budget) -> ResultT | None:
    """Runs a task, which must be one that can be pickled. Returns None if the budget runs out first."""
    command = [sys.executable, "-m", __name__]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    pipe = subprocess.PIPE
    # `-m` puts the working folder first on the path, where a user's `random.py` would be run.
    process = subprocess.Popen(
        command, stdin=pipe, stdout=pipe, cwd=os.sep, env=environment, start_new_session=True
    )

    def exchange() -> bytes:
        assert process.stdin and process.stdout  # noqa: PT018
        with suppress(BrokenPipeError):
            pickle.dump(task, process.stdin)
            process.stdin.flush()
        return process.stdout.read()

    with suppress(BrokenPipeError), process, ThreadPoolExecutor(1) as pool:
        answer = pool.submit(exchange)
        try:
            while not answer.done() and not budget.is_out_of_time:
                wait([answer], timeout=0.02)
            is_answered = answer.done()
        finally:
            process.kill()
    if is_answered and not answer.result():
        raise RuntimeError("the solver's process ended without an answer")
    return pickle.loads(answer.result()) if is_answered else None


def _serve() -> None:
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        task = pickle.load(sys.stdin.buffer)
        # Standard input closes when the parent dies.
        threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
        pickle.dump(task(), answer)


if __name__ == "__main__":
    _serve()
