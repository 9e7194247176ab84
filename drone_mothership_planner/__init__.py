"""Plans synchronised routes for a mothership and the drones that it carries."""

import importlib
import logging
import pkgutil
from typing import TYPE_CHECKING

__version__ = "1.0.0"

# In a checkout, the generated ROS interfaces lie in another folder of the same name.
__path__ = pkgutil.extend_path(__path__, __name__)

log = logging.getLogger(__name__)

if TYPE_CHECKING:
    from drone_mothership_planner.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        # The interface loads on first use, so that `mothership --help` and programs that want
        # only our messages do not wait for NumPy and Numba.
        if name == "__all__" or not (name.startswith("_") or _is_module(name)):
            api = importlib.import_module(f"{__name__}.api")
            if name == "__all__" or name in api.__all__:
                return getattr(api, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def _is_module(name: str) -> bool:
        return any(module.name == name for module in pkgutil.iter_modules(__path__))
