"""Jobs for several crews, written briefly."""

import math
from itertools import pairwise

import shapely

from drone_mothership_planner import Crew, CrewJob, check_sharing, share
from support import assert_flyable, mission, xy

HAWK = {"id": "hawk", "speed": 10, "endurance": 1000, "reserve": 0}


def crew(name, x=0, y=0, drone=None, **ship):
    """A van at 5 m/s, with one drone as in `mission`, or with none if `drone` is False."""
    drones = [] if drone is False else [HAWK | (drone or {})]
    ship = {"id": name, "start": xy(x, y), "speed": 5, "serves_targets": not drones} | ship
    return Crew.model_validate({"mothership": ship, "drones": drones})


def job_of(*crews, **settings):
    first = crews[0].model_dump(exclude_defaults=True)
    return CrewJob.of(mission(**first, **settings), crews)


def shared(job, **search):
    sharing = share(job, **{"iterations": 1500, "threads": 1} | search)
    assert check_sharing(job, sharing) == []
    for own in sharing.shares:
        assert_flyable(own.mission, own.plan)
    return sharing


def served(sharing):
    """Returns, by crew, the targets that its plan works at."""
    return {
        own.name: {
            point.target
            for track in (own.plan.mothership, *(sortie.waypoints for sortie in own.plan.sorties))
            for point in track
            if point.target
        }
        for own in sharing.shares
    }


def scans(sharing, until=math.inf):
    """The legs that are scanned, as far as they are by a time."""
    sorties = (sortie for own in sharing.shares for sortie in own.plan.sorties)
    found = []
    for a, b in (pair for sortie in sorties for pair in pairwise(sortie.waypoints)):
        if b.action == "scan" and a.depart < until:
            leg = shapely.LineString([(p.position.x, p.position.y) for p in (a, b)])
            if until < b.arrive:
                end = leg.interpolate((until - a.depart) / (b.arrive - a.depart), normalized=True)
                leg = shapely.LineString([leg.coords[0], end])
            found.append(leg)
    return found
