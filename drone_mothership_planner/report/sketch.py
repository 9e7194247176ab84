"""The mothership's way and its stops as plain shapes, for the printed sheet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from drone_mothership_planner.formats.plan_facts.events import Stop
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.numerics.arrays import Floats
from drone_mothership_planner.report.canvas import Canvas

WIDTH, HEIGHT = 600, 420
_MARGIN, _LABEL_WIDTH, _MOST_STOPS, _LEAST_METRES = 28, 24, 80, 200.0


class Sketch(NamedTuple):
    """SVG paths, and each mark's x, y and stop numbers. `metres` is the picture's width."""

    roads: str
    way: str
    marks: list[tuple[float, float, str]]
    metres: float


def sketch_of(mission: Mission, plan: Plan, stops: Sequence[Stop], canvas: Canvas) -> Sketch | None:
    """Returns nothing if the mothership stays put, or has too many stops to number."""
    way = canvas.points([point.position for point in plan.mothership])
    if not len(way) or not np.ptp(way, axis=0).any() or len(stops) > _MOST_STOPS:
        return None
    extent = np.maximum(np.ptp(way, axis=0), _LEAST_METRES * canvas.stretch)
    scale = float(((np.array([WIDTH, HEIGHT]) - 2 * _MARGIN) / extent).min())
    middle = (way.min(axis=0) + way.max(axis=0)) / 2

    def placed(points: Floats) -> Floats:
        return (points - middle) * [scale, -scale] + [WIDTH / 2, HEIGHT / 2]

    # Stops whose marks would cover each other share one.
    marks: list[tuple[Floats, list[str]]] = []
    for stop, point in zip(stops, placed(canvas.points([s.position for s in stops])), strict=True):
        near = next((own for at, own in marks if np.hypot(*(at - point)) < _LABEL_WIDTH), None)
        if near is None:
            marks.append((point, near := []))
        near.append(str(stop.number))
    roads = placed(canvas.lines(road.path for road in mission.roads))
    return Sketch(
        _path(np.split(roads, np.flatnonzero(np.isnan(roads[:, 0])) + 1)),
        _path([placed(way)]),
        [(round(x, 1), round(y, 1), some_of(numbers, 4)) for (x, y), numbers in marks],
        WIDTH / scale / canvas.stretch,
    )


def _path(lines: Sequence[Floats]) -> str:
    known = (line[~np.isnan(line[:, 0])] for line in lines)
    whole = shapely.MultiLineString([line for line in known if len(line) > 1])
    seen = shapely.clip_by_rect(whole, 0, 0, WIDTH, HEIGHT).simplify(0.5, preserve_topology=False)
    return "".join(
        "M" + " ".join(f"{x:.0f},{y:.0f}" for x, y in part.coords)
        for part in shapely.get_parts(seen)
    )
