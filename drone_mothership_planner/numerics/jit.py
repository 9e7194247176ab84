"""How the package uses Numba: two decorators, a safe cache, and a clock that skips compiling."""

import functools
import gc
import hashlib
import os
import re
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from drone_mothership_planner import log
from drone_mothership_planner.numerics.numba_support import SUPPORT

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

_LONG_COMPILE = 1.5
_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(r"^from drone_mothership_planner([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: FunctionT) -> FunctionT:
    """Compiles a function that Python calls. It runs without the GIL, so threads scale."""
    usual_folder = numba.config.CACHE_DIR
    # Numba misses a change to a callee in another file, so each state of the sources gets a
    # folder of its own.
    numba.config.CACHE_DIR = str(_cache_root() / _fingerprint(function.__code__.co_filename))
    try:
        options = {"cache": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        dispatcher = numba.njit(**options, **SUPPORT.kernel_options)(function)
        SUPPORT.prepare_cache(dispatcher)
        return cast(FunctionT, dispatcher)
    finally:
        numba.config.CACHE_DIR = usual_folder


def inner(function: FunctionT) -> FunctionT:
    """Lets kernels call a function. It cannot allocate, and so pays for no reference counts."""
    # Promising that there is no NaN turns each `min` and `max` into one instruction.
    options = {
        "fastmath": {"nnan", "nsz"},
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
    }
    return cast(FunctionT, register_jitable(**options, **SUPPORT.inner_options)(function))


def planning_clock() -> float:
    """Returns monotonic seconds that stand still while Numba compiles or loads a kernel."""
    return _COMPILER_WATCH.clock()


@functools.cache
def _cache_root() -> Path:
    """Returns a folder outside the installation, which may be read-only."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for parent in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), user_cache)):
        folder = Path(parent) / "drone_mothership_planner"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    log.warning("no cache folder can be written; set NUMBA_CACHE_DIR to compile only once")
    return Path(tempfile.mkdtemp(prefix="drone_mothership_planner-"))


@functools.cache
def _source_and_imports(file: Path) -> tuple[str, list[Path]]:
    source = file.read_text(encoding="utf-8")
    imported = []
    for module, names in _IMPORT.findall(source):
        base = _PACKAGE.joinpath(*module.split("."))
        imported += [
            base.with_suffix(".py"),
            *(base / f"{n}.py" for n in re.findall(r"\w+", names)),
        ]
    return source, [path for path in imported if path.is_file()]


def _imported_numbers(source: str) -> str:
    """Lists the numbers that a module imports. Numba compiles their values in."""
    modules = (
        (sys.modules.get(_PACKAGE.name + module), re.findall(r"\w+", names))
        for module, names in _IMPORT.findall(source)
    )
    values = (getattr(module, name, None) for module, names in modules for name in names)
    return repr([value for value in values if isinstance(value, int | float)])


@functools.cache
def _fingerprint(filename: str) -> str:
    """Returns a hash of a module, and of the compiled code and the numbers that it imports."""
    sources: dict[Path, str] = {}
    waiting = [Path(filename).resolve()]
    while waiting:
        file = waiting.pop()
        source, imports = _source_and_imports(file)
        if file not in sources and ("@inner" in source or "@kernel" in source):
            sources[file] = source + _imported_numbers(source)
            waiting += imports
    own = (_source_and_imports(file)[0] for file in sorted(Path(__file__).parent.glob("*.py")))
    text = "".join([numba.__version__, str(SUPPORT.has_shortcuts), *own, *sorted(sources.values())])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


class _CompilerWatch(event.Listener):
    """Adds up the time for which any thread holds or awaits Numba's compiler lock."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0
        self._was_collecting = True

    def on_start(self, _: object) -> None:
        with self._lock:
            if not self._depth:
                self._since = time.monotonic()
                # The compiler makes millions of objects, and collecting them is much of its time.
                self._was_collecting = gc.isenabled()
                gc.disable()
            self._depth += 1

    def on_end(self, _: object) -> None:
        with self._lock:
            if (
                self._depth == 1
                and self._was_collecting
                and time.monotonic() > self._since + _LONG_COMPILE
            ):
                # Otherwise the compiler's garbage would be collected in the planner's time.
                gc.collect()
            self._depth -= 1
            if not self._depth:
                self._total += time.monotonic() - self._since
                if self._was_collecting:
                    gc.enable()

    def clock(self) -> float:
        with self._lock:
            return (self._since if self._depth else time.monotonic()) - self._total


class _CompileNotice(event.Listener):
    """Explains the wait, once."""

    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            self.said = True
            log.info("compiling the search kernels; this happens once, outside the time limit")

    def on_end(self, _: object) -> None:
        pass


_COMPILER_WATCH = _CompilerWatch()
event.register("numba:compiler_lock", _COMPILER_WATCH)
event.register("numba:compile", _CompileNotice())
