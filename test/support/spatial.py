"""Turns any mission of the whole format into a three-dimensional one."""

import functools

import numpy as np
from hypothesis import strategies as st

from drone_mothership_planner import LatLon
from support.hills import random_hills, write_raster
from support.strategies import maybe, missions


@functools.cache
def hills(folder, seed, relief, centre):
    """A raster under every mission that `missions` draws round a centre."""
    marks = np.arange(-10_000, 4001, 40.0)
    x, y = np.meshgrid(marks[marks >= -4000], marks[::-1])
    crs = centre and f"+proj=aeqd +lat_0={centre.lat} +lon_0={centre.lon} +datum=WGS84"
    path = folder / f"{seed}_{relief}_{centre and centre.lat}.tif"
    return write_raster(path, random_hills(seed, relief)(x, y), -4020, 4020, 40, crs)


@st.composite
def spatial_missions(draw, folder):
    job = draw(missions().filter(lambda job: job.drones and job.targets))
    drones = [
        drone.replace(
            altitude=drone.altitude or 60,
            climb_rate=draw(st.sampled_from([3, 6, None])),
            descent_rate=draw(st.sampled_from([1.5, 4])),
            acceleration=draw(st.sampled_from([2.5, 1, None])),
            endurance=2 * drone.endurance,
            **maybe(draw, climb_drain=[0.8, 1.6], height_tolerance=[3, 25], max_height=[100, 150]),
            **maybe(draw, **({"airborne_altitude": [5, 70, 140]} if drone.airborne_at else {})),
        )
        for drone in job.drones
    ]
    targets = [
        target.replace(**maybe(draw, structure_height=[25, 70, 140]))
        if target.position and not target.altitude
        else target.replace(**maybe(draw, altitude=[8, 65, 130]))
        for target in job.targets
    ]
    targets = [
        target.replace(**maybe(draw, structure_radius=[45, 90]))
        if target.structure_height
        else target
        for target in targets
    ]
    zones = [
        zone.replace(**maybe(draw, floor=[30, 75, 110]))
        if zone.kind == "no_fly" and zone in job.air_zones
        else zone
        for zone in job.zones
    ]
    settings = {}
    if draw(st.integers(0, 3)):
        centre = job.mothership.start if isinstance(job.mothership.start, LatLon) else None
        settings["terrain"] = hills(
            folder, draw(st.integers(0, 2)), draw(st.sampled_from([40, 200])), centre
        )
    if draw(st.booleans()):
        settings["separation"] = {
            "horizontal": draw(st.sampled_from([30, 80])),
            "vertical": draw(st.sampled_from([10, 40])),
        }
    return job.replace(drones=drones, targets=targets, zones=zones, **settings)
