"""The library and the command still offer all that each release did, and the guard can fail."""

import copy
from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

import pytest
from pydantic import Field, create_model

from release import RELEASES, read_json
from release.command_surface import command_surface
from release.compatibility import breaks
from release.python_surface import described, python_surface


@pytest.mark.parametrize("release", RELEASES, ids=lambda own: own.name)
def test_nothing_that_was_released_is_gone_or_changed(release):
    present = python_surface() | command_surface(release / "missions")
    assert breaks(read_json(release / "surface.json"), present) == []


@pytest.mark.parametrize("file", ["surface.json", "ros_surface.json"])
def test_the_loss_of_any_released_name_is_noticed(file):
    released = read_json(RELEASES[0] / file)
    assert len(released) > 100
    assert breaks(released, {}) == [f"{name}: is gone" for name in released]


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("mothership plan --seed", {"default": 1}, "default was 0"),
        ("mothership plan --output", {"required": True}, "is now required"),
        ("mothership plan --option", {"repeats": False}, "repeats was True"),
        ("mothership simulate --runs", {"accepts": {"int": [1, 10]}}, "now within [1, 10]"),
        ("mothership plan --key", {"of": "mothership plan", "required": True}, "new, and required"),
        ("$ mothership plan stranded/mission.yaml", {"exit code": 2}, "exit code was 3"),
        ("demo.launch.py time_scale", {"default": "1.0"}, "default was '100.0'"),
        (
            "drone_mothership_planner.CancelledError",
            {"has": ["the base MothershipError", "the base Exception"]},
            "base NoPlanError",
        ),
        ("drone_mothership_planner/msg/Plan", {"hash": "RIHS01_0"}, "hash was"),
        ("drone_mothership_planner/msg/ErrorCode.BUSY", {"value": 17}, "value was 12"),
        ("/planner publishes plan", {"has": ["the QoS RELIABLE VOLATILE"]}, "TRANSIENT_LOCAL"),
        ("/planner serves replan", {"types": ["std_srvs/srv/Empty"]}, "types was"),
        ("/planner parameter max_queue", {"has": []}, "changes at run time"),
    ],
)
def test_a_doctored_surface_fails(name, change, words):
    released = read_json(RELEASES[0] / "surface.json") | read_json(RELEASES[0] / "ros_surface.json")
    doctored = copy.deepcopy(released)
    doctored.setdefault(name, {}).update(change)
    (found,) = breaks(released, doctored)
    assert found.startswith(name)
    assert words in found


def changes(old, new):
    return [own.partition(": ")[2] for own in breaks(described("it", old), described("it", new))]


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0, **more: 0, []),
        (lambda a=0, b=1, c=2: 0, []),
        (lambda a, b=1: 0, ["no longer takes `c`"]),
        (lambda a, b=1, *, c=3: 0, ["`c` no longer defaults to 2"]),
        (lambda a, b, *, c=2: 0, ["`b` no longer defaults to 1"]),
        (lambda a, d=0, b=1, *, c=2: 0, ["`b` is no longer argument 2"]),
        (lambda a, *, b=1, c=2: 0, ["`b` is no longer argument 2"]),
        (lambda a, b=1, *, c=2, d: 0, ["needs the new argument `d`"]),
        (lambda z, b=1, *, c=2: 0, ["no longer takes `a`", "needs the new argument `z`"]),
    ],
)
def test_a_function_may_only_gain_optional_arguments(new, expected):
    assert changes(lambda a, b=1, *, c=2: 0, new) == expected


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"mode": (Literal["a", "b", "c"], "a"), "size": (int, 1), "new": (int, 0)}, []),
        ({"mode": (Literal["a"], "a")}, ["no longer accepts 'b'"]),
        ({"mode": (Literal["a", "b"], "b")}, ["default was 'a', and is 'b'"]),
        (
            {"size": (int, Field(ge=1))},
            ["accepted integer within [0, None], and now within [1, None]"],
        ),
        ({"size": (str, ...)}, ["no longer accepts integer"]),
        ({"new": (int, ...)}, ["is new, and required"]),
    ],
)
def test_a_model_may_only_accept_more(fields, expected):
    old = {"mode": (Literal["a", "b"], "a"), "size": (int, Field(ge=0))}
    assert changes(create_model("Old", **old), create_model("New", **old | fields)) == expected


def test_a_base_class_may_not_gain_an_abstract_method_nor_a_tuple_a_field():
    class Base(ABC):
        @abstractmethod
        def plan(self): ...

    class Stricter(Base):
        @abstractmethod
        def explain(self): ...

    class Short(NamedTuple):
        x: float

    class Longer(NamedTuple):
        x: float
        y: float = 0.0

    assert changes(Base, Stricter) == ["is new, and required"]
    assert changes(Short, Longer) == ["items was ['x'], and is ['x', 'y']"]
