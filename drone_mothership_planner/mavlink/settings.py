"""What the executor can be told."""

from dataclasses import dataclass, replace

from drone_mothership_planner.formats.exports.autopilots import LIMITS, Autopilot, Limits


@dataclass(frozen=True)
class Settings:
    """The node's parameters of the same names, which describe them."""

    time_scale: float = 1.0
    state_timeout: float = 5.0
    stop_radius: float = 25.0
    launch_tolerance: float = 0.01
    battery_tolerance: float = 0.05
    max_items: int = 0
    max_fence_points: int = 0

    def limits(self, autopilot: Autopilot) -> Limits:
        usual = LIMITS[autopilot]
        return replace(
            usual,
            items=self.max_items or usual.items,
            fence_points=self.max_fence_points or usual.fence_points,
        )
