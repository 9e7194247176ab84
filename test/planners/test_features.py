"""No planner accepts a setting by oversight."""

import typing

import pytest
from pydantic import BaseModel

from drone_mothership_planner import XY, Drone, LatLon, Mission, planner_names
from drone_mothership_planner.planners.features import BASIC, FEATURES, FIELDS, INERT, SHARED
from drone_mothership_planner.planners.registry import get_planner
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.job import Job
from drone_mothership_planner.world.flight_model import FlightModel
from drone_mothership_planner.world.world import World


def models_within(annotation):
    """Every model that a value of this type may hold, positions aside."""
    inner = typing.get_args(annotation)
    if not inner and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        if annotation not in (XY, LatLon):
            yield annotation
        inner = [field.annotation for field in annotation.model_fields.values()]
    for own in inner:
        yield from models_within(own)


def classified(model):
    return sorted(name for names in FIELDS.get(model, {}).values() for name in names.split())


@pytest.mark.parametrize("model", dict.fromkeys(models_within(Mission)))
def test_every_field_of_a_mission_is_classified_once(model):
    assert classified(model) == sorted(model.model_fields)


def test_the_search_for_models_finds_those_that_are_classified():
    assert set(models_within(Mission)) == set(FIELDS) >= {Drone}


def test_a_field_that_is_refused_names_a_real_feature():
    features = {*FEATURES, *(name.partition(":")[0] for name in FEATURES)}
    assert {kind for own in FIELDS.values() for kind in own} - features == {INERT, SHARED, BASIC}


def test_no_field_is_added_to_those_that_every_planner_must_know():
    assert sum(len(own.get(BASIC, "").split()) for own in FIELDS.values()) == 11


def slowed(job, factor):
    return job.replace(drones=[drone.replace(speed=drone.speed * factor) for drone in job.drones])


@pytest.mark.parametrize("name", planner_names())
def test_every_planner_takes_a_drones_speed_from_the_flight_model(monkeypatch, name):
    """So that a SHARED setting needs only to be applied there. The check has its own arithmetic."""
    planner = get_planner(name)
    job, _ = (planner.warm_ups() or get_planner("fleet").warm_ups())[0]

    def routing_of(job):
        world = World(job)
        return planner.plan(
            Job(world, tuple(range(len(job.targets))), Budget(iterations=50)), planner.options()
        ).routing

    expected, build = routing_of(job), FlightModel.__init__
    monkeypatch.setattr(
        FlightModel,
        "__init__",
        lambda self, drone, *air: build(self, drone.replace(speed=drone.speed / 4), *air),
    )
    assert routing_of(slowed(job, 4)) == expected
