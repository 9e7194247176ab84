"""Imports point one way."""

import pytest

from drone_mothership_planner import planner_names
from support import ROOT, imports_of

PACKAGE = "drone_mothership_planner"
LAYERS = [
    {"numerics", "resources"},
    {"model"},
    {"world"},
    {"schedule", "check"},
    {"search"},
    {"planners"},
    {"request"},
    {"fitting", "formats", "simulate", "sizing"},
    {"live", "mavlink", "report"},
    {"crews", "ros"},
    {"api"},
    {"cli"},
]
RANK = {part: rank for rank, layer in enumerate(LAYERS) for part in layer}
ROS_MODULES = (
    "rclpy",
    "_msgs",
    "_interfaces",
    "_srvs",
    f"{PACKAGE}.msg",
    f"{PACKAGE}.srv",
    f"{PACKAGE}.action",
)


def files_of(part):
    files = [*(ROOT / PACKAGE).glob(f"{part}.py"), *(ROOT / PACKAGE).glob(f"{part}/**/*.py")]
    assert files
    return files


def test_every_part_is_in_a_layer():
    parts = {
        path.relative_to(ROOT / PACKAGE).parts[0].removesuffix(".py")
        for path in (ROOT / PACKAGE).rglob("*.py")
    }
    assert parts == {*RANK, "__init__"}


@pytest.mark.parametrize("part", sorted(RANK))
def test_no_part_imports_from_above_and_only_ros_imports_ros(part):
    names = {name for file in files_of(part) for name in imports_of(file)}
    ours = {name.split(".")[1] for name in names if name.startswith(f"{PACKAGE}.")}
    # Any other name from the package itself is one of `api`.
    used = {
        own if own in RANK else "api"
        for own in ours - {"log", "__version__", "msg", "srv", "action"}
    }
    assert [own for own in used if RANK[own] > RANK[part]] == []
    if part != "ros":
        assert [name for name in names if any(f"{own}." in f"{name}." for own in ROS_MODULES)] == []


def test_the_check_shares_no_code_with_the_schedule():
    assert [
        name for file in files_of("check") for name in imports_of(file) if ".schedule" in name
    ] == []


def test_no_planner_imports_a_sibling():
    folders = {path.parent.name for path in (ROOT / PACKAGE).glob("planners/*/planner.py")}
    assert folders == set(planner_names()) - {"auto"}
    for file in files_of("planners"):
        parts = (name.split(".") for name in imports_of(file))
        used = {own[2] for own in parts if own[:2] == [PACKAGE, "planners"]}
        assert used & folders <= {file.parent.name}, file
