"""Plans synchronised routes for a mothership and the drones that it carries."""

import ast
import functools
import importlib
import logging
import pkgutil
from pathlib import Path
from typing import TYPE_CHECKING

__version__ = "1.1.0"

# In a checkout, the generated ROS interfaces lie in another folder of the same name.
__path__ = pkgutil.extend_path(__path__, __name__)

log = logging.getLogger(__name__)

if TYPE_CHECKING:
    from drone_mothership_planner.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        # Each name loads on first use, so that `mothership --help`, and programs that want only
        # our messages, do not wait for Numba or Bokeh.
        if name == "__all__":
            return list(_homes())
        if name in _homes():
            return getattr(importlib.import_module(_homes()[name]), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_homes()})

    @functools.cache
    def _homes() -> dict[str, str]:
        """The module of each public name, as `api` imports it."""
        tree = ast.parse(
            next(p for folder in __path__ if (p := Path(folder) / "api.py").exists()).read_text(
                "utf-8"
            )
        )
        imports = (line for line in tree.body if isinstance(line, ast.ImportFrom))
        return {own.name: line.module for line in imports for own in line.names}
