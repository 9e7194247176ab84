"""What each autopilot holds and does with its default parameters, as read from its sources."""

import math
from dataclasses import dataclass
from typing import Literal

from drone_mothership_planner.formats.exports.pace import Pace

Autopilot = Literal["px4", "ardupilot"]

# Both open autopilots land slowly over the last metres.
SLOW_LANDING_HEIGHT = 10.0


@dataclass(frozen=True)
class Limits:
    """`pace_parameters` set the three figures of `pace`, in units of `unit` metres.

    The crew accepts that the autopilot's own pace takes a battery down to `reserve`.
    """

    name: str
    items: int
    fence_points: int
    pace: Pace
    landing_rate: float
    pace_parameters: tuple[str, ...] = ()
    unit: float = 1.0
    top_speed: float = math.inf
    reserve: float = 1.0


PX4 = Limits(
    "PX4",
    items=500,
    fence_points=64,
    pace=Pace(3.0, 1.5, 3.0),
    landing_rate=0.7,
    pace_parameters=("MPC_Z_V_AUTO_UP", "MPC_Z_V_AUTO_DN", "MPC_ACC_HOR"),
    top_speed=12.0,
)
ARDUPILOT = Limits(
    "ArduPilot",
    items=650,
    fence_points=70,
    pace=Pace(2.5, 1.5, 2.5),
    landing_rate=0.5,
    pace_parameters=("WPNAV_SPEED_UP", "WPNAV_SPEED_DN", "WPNAV_ACCEL"),
    unit=0.01,
)
# DJI publishes no pace for its routes, so it is taken to be the slower of the other two.
DJI = Limits("DJI", 65_535, 0, ARDUPILOT.pace, ARDUPILOT.landing_rate, top_speed=15.0)
LIMITS = {"px4": PX4, "ardupilot": ARDUPILOT}
