"""The rule that no drone is launched or recovered under `wires`."""

import numpy as np
import shapely

from drone_mothership_planner.check.case import Case, Violations


def violations(case: Case) -> Violations:
    wires = case.mission.wires
    if not wires:
        return
    paths = np.array([shapely.LineString(case.world.projection.to_plane(w.path)) for w in wires])
    margins = np.array([wire.margin for wire in wires])
    for sortie in case.sorties:
        for end in (0, -1) if sortie.is_launched else (-1,):
            metres = shapely.distance(paths, shapely.Point(sortie.points[end]))
            worst = int((metres - margins).argmin())
            if metres[worst] < margins[worst] - case.near:
                fault = (
                    f"is {metres[worst]:.1f} m from a wire, whose `margin` is {margins[worst]:g} m"
                )
                yield sortie.broken("wires", end, fault)
