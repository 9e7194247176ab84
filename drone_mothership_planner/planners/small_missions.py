"""Missions for compiling the kernels."""

from typing import Any

from drone_mothership_planner.model.mission import Mission


def small_mission(
    mothership: dict[str, Any] | None = None, drone: dict[str, Any] | None = None, **settings: Any
) -> Mission:
    """Builds a mission of six targets round a no-fly zone, with whatever settings a planner needs."""
    corners = [(0, 300), (400, 500), (900, 400), (1000, 0), (700, -400), (200, -300)]
    zone = [{"x": x, "y": y} for x, y in ((450, 100), (550, 100), (500, 200))]
    return Mission.model_validate(
        {
            "mothership": {
                "id": "ship",
                "start": {"x": 0, "y": 0},
                "speed": 5,
                **(mothership or {}),
            },
            "drones": [{"id": "drone", "speed": 15, "endurance": 200, **(drone or {})}],
            "targets": [{"id": f"t{x}", "position": {"x": x, "y": y}} for x, y in corners],
            "zones": [{"id": "zone", "polygon": zone}],
            **settings,
        }
    )
