"""A drone's endurance and drains from its build, by equation 41 of Lorenz et al."""

import math
from typing import Annotated, Any

from pydantic import Field

from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.values import Model, NonNegative, Positive
from drone_mothership_planner.model.vehicles import Drone

_GRAVITY = 9.80665


class Airframe(Model):
    """A multirotor as a point mass under one rotor, in SI units; `capacity` is in ampere hours.

    The rotor's coefficients are the paper's: thrust is `thrust_coefficient * air_density *
    (tip speed)**2 * (pi * rotor_radius)**2`, and torque is the same with `torque_coefficient`,
    times `rotor_radius`.
    """

    mass: Positive
    cross_section: NonNegative
    drag_coefficient: NonNegative
    rotor_radius: Positive
    thrust_coefficient: Positive
    torque_coefficient: Positive
    voltage: Positive
    capacity: Positive
    efficiency: Annotated[float, Field(gt=0, le=1)] = 0.8
    air_density: Positive = 1.225

    def current(self, speed: float, glide_angle: float = 0.0) -> float:
        """Amperes in steady flight. The angle is in radians above the horizon."""
        weight = self.mass * _GRAVITY
        drag = 0.5 * self.air_density * self.cross_section * self.drag_coefficient * speed**2
        thrust = math.hypot(weight + drag * math.sin(glide_angle), drag * math.cos(glide_angle))
        rotor = (
            math.pi * self.rotor_radius * math.sqrt(self.thrust_coefficient**3 * self.air_density)
        )
        return self.torque_coefficient / rotor * thrust**1.5 / (self.voltage * self.efficiency)

    def drone(
        self,
        id: str,
        *,
        speed: float,
        altitude: float,
        climb_speed: float,
        descent_speed: float,
        **settings: Any,
    ) -> Drone:
        """Derives a drone whose launch and recovery times hold its climb to `altitude` and its descent.

        Rates would count those twice, so for a mission in three dimensions use `drone_with_rates`.
        """
        if not min(speed, altitude, climb_speed, descent_speed) > 0:
            raise InvalidInputError("the speeds and the altitude should be above 0")
        for rate, time in (("climb_rate", "launch_time"), ("descent_rate", "recovery_time")):
            if settings.get(rate) and time not in settings:
                raise InvalidInputError(
                    f"`{rate}` would count again what is inside this drone's `{time}`; "
                    "use `drone_with_rates`"
                )
        cruise = self.current(speed)
        derived = {
            **self._level_flight(speed),
            "launch_time": altitude / climb_speed,
            "launch_drain": self.current(climb_speed, math.pi / 2) / cruise,
            "recovery_time": altitude / descent_speed,
            "recovery_drain": self.current(descent_speed, -math.pi / 2) / cruise,
        }
        return Drone(id=id, speed=speed, altitude=altitude, **{**derived, **settings})

    def drone_with_rates(
        self,
        id: str,
        *,
        speed: float,
        altitude: float,
        climb_rate: float,
        descent_rate: float,
        **settings: Any,
    ) -> Drone:
        """Derives a drone for three dimensions, whose climbs and descents the planner times itself.

        A `launch_time` or `recovery_time` among `settings` is only the time at the deck, in a hover.
        """
        if not min(speed, altitude, climb_rate, descent_rate) > 0:
            raise InvalidInputError("the speed, the rates and the altitude should be above 0")
        level = self._level_flight(speed)
        derived: dict[str, Any] = {
            **level,
            "climb_rate": climb_rate,
            "descent_rate": descent_rate,
            "climb_drain": self.current(climb_rate, math.pi / 2) / self.current(speed),
            "launch_drain": level["hover_drain"],
            "recovery_drain": level["hover_drain"],
        }
        return Drone(id=id, speed=speed, altitude=altitude, **{**derived, **settings})

    def _level_flight(self, speed: float) -> dict[str, float]:
        cruise = self.current(speed)
        return {
            "endurance": 3600 * self.capacity / cruise,
            "hover_drain": self.current(0.0) / cruise,
        }
