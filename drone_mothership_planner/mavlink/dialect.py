"""pymavlink's MAVLink 2 messages. Only its codec is used: it opens and sends nothing itself."""

from drone_mothership_planner.model.errors import MothershipError

try:
    from pymavlink.dialects.v20 import common as mav
except ImportError:
    raise MothershipError(
        "MAVLink needs the extra `mavlink`: pip install 'drone_mothership_planner[mavlink]'"
    ) from None

__all__ = ["mav"]
