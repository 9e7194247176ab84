"""The manual's snippets run, and its tables say what the code does.

Blocks marked `bash`, `python` and `yaml` are run here. Those marked `sh` need make, colcon or ROS.
"""

import re
import shutil
import sys

import pytest
import yaml

from drone_mothership_planner import Drone, Mission, Mothership, Target, load_mission, solve
from drone_mothership_planner.model import limits
from drone_mothership_planner.planners.registry import all_planners, get_planner
from support import EXAMPLES, ROOT, assert_flyable, box, line, mission, point, xy
from support.manual import PAGES, blocks, run


def table_after(name, heading):
    rows = re.search(r"(^\|.*\n)+", PAGES[name].read_text().partition(heading)[2], re.MULTILINE)[0]
    header, _, *body = (
        [cell.strip(" `") for cell in row.split("|")[1:-1]] for row in rows.splitlines()
    )
    return header, body


@pytest.mark.parametrize(
    ("program", "block"),
    [
        *((["bash", "-ec"], own) for own in blocks("bash")),
        *(([sys.executable, "-c"], own) for own in blocks("python")),
    ],
)
def test_commands_and_code_run(tmp_path, program, block):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    run([*program, block], tmp_path)


@pytest.mark.parametrize("block", blocks("yaml"))
def test_missions_can_be_planned(tmp_path, block):
    base = yaml.safe_load(blocks("yaml", "modelling.md")[0])
    (tmp_path / "m.yaml").write_text(yaml.safe_dump(base | yaml.safe_load(block)))
    job = load_mission(tmp_path / "m.yaml", on_notice=pytest.fail)
    plan = solve(job, iterations=100)
    assert_flyable(job, plan)
    assert (bool(plan.sorties), plan.notices) == (True, ())


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text().lower(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", own).replace(" ", "-") for own in headings}


def test_links_lead_somewhere():
    broken = []
    for page in PAGES.values():
        for link in re.findall(r"\]\(([^):]+)\)", page.read_text()):
            path, _, anchor = link.partition("#")
            goal = page.parent / path if path else page
            if not goal.exists() or (anchor and anchor not in anchors_in(goal)):
                broken.append(f"{page.name}: {link}")
    assert broken == []


def test_every_key_and_option_is_described():
    keys = {
        *Mission.model_fields,
        *Mothership.model_fields,
        *Drone.model_fields,
        *Target.model_fields,
    }
    options = {name for planner in all_planners() for name in planner.options.model_fields}
    for names, page in ((keys, "mission-format.md"), (options, "planners.md")):
        assert [
            name for name in names if not re.search(f"`{name}[`=]", PAGES[page].read_text())
        ] == []


def test_the_limits_and_the_error_codes_are_the_codes_own():
    stated = [
        int(value.replace(",", "")) for _, value in table_after("mission-format.md", "## Limits")[1]
    ]
    assert sorted(stated) == sorted(value for name, value in vars(limits).items() if name.isupper())
    codes = re.findall(r"uint16 (\w+)=(\d+)", (ROOT / "msg" / "ErrorCode.msg").read_text())
    assert [(name, code) for code, name, _ in table_after("ros.md", "## Requests")[1]] == codes


PATH = {"path": line((0, 0), (900, 0))}
SERVING = {"serves_targets": True, "rendezvous": "targets"}
# For each planner, a mission of its own kind: the mothership, the drone and the rest.
OWN_KIND = {
    "vlsn": ({"rendezvous": "locations"}, {}, {}),
    "asa": (SERVING, {}, {"objective": "reward"}),
    "asaln": (SERVING, {}, {"objective": "cost"}),
    "eosrp": ({"movement": "course", **PATH}, {}, {"objective": "reward"}),
    "matheuristic": ({}, {}, {}),
    "fleet": ({}, {}, {}),
}
CHANGES = {
    **{f"objective: {own}": ({}, {}, {"objective": own}) for own in ("makespan", "cost", "reward")},
    "movement: free": ({"movement": "free", "path": None}, {}, {}),
    "movement: roads": ({"movement": "roads", "path": None}, {}, {"roads": [PATH]}),
    **{f"movement: {own}": ({"movement": own, **PATH}, {}, {}) for own in ("route", "course")},
    "movement: stations": (
        {"movement": "stations", "path": None, "rendezvous": None, "serves_targets": False},
        {},
        {},
    ),
    **{
        f"rendezvous: {own}": ({"rendezvous": own}, {}, {})
        for own in ("locations", "targets", "anywhere")
    },
    "several drones": ({"pads": 1}, {"count": 2, "launch_time": 5}, {}),
    "serves_targets": ({"serves_targets": True}, {}, {}),
    "single_visit": ({"single_visit": True, "rendezvous": "targets"}, {}, {}),
    "end_is_base": ({"end_is_base": True}, {}, {}),
    "recoveries_per_stop": ({"recoveries_per_stop": 1}, {}, {}),
    "max_sorties": ({}, {"max_sorties": 1}, {}),
    "airborne_at": ({}, {"airborne_at": xy(5)}, {}),
    "lines": ({}, {}, {"targets": [{"id": "l", "lines": [PATH["path"]]}]}),
    "window": ({}, {}, {"targets": [point("t", 9, window=[0, 99])]}),
    "wind": ({}, {}, {"wind": {"east": 1}}),
    "zones": ({}, {}, {"zones": [{"id": "z", "polygon": box(5, 5, 9, 9)}]}),
    "applies_to": (
        {},
        {},
        {"zones": [{"id": "z", "polygon": box(5, 5, 9, 9), "applies_to": "all"}]},
    ),
    "stand_off": (
        {"stand_off": 5, "movement": "free", "path": None},
        {},
        {"targets": [point("t", 90)]},
    ),
    "wires": ({}, {}, {"wires": [PATH]}),
    "climb_rate`, `descent_rate": ({}, {"altitude": 50, "climb_rate": 3, "descent_rate": 2}, {}),
    "acceleration": ({}, {"altitude": 50, "acceleration": 2}, {}),
    "terrain": ({}, {"altitude": 50}, {"terrain": "hills.tif"}),
    "separation": ({}, {"altitude": 50}, {"separation": {"horizontal": 20, "vertical": 5}}),
    "structure_height": ({}, {"altitude": 50}, {"targets": [point("t", 90, structure_height=30)]}),
    "floor": (
        {},
        {"altitude": 50},
        {"zones": [{"id": "z", "polygon": box(5, 5, 9, 9), "floor": 90}]},
    ),
}


def accepts(planner, setting):
    ship, drone, rest = (
        own | change for own, change in zip(OWN_KIND[planner], CHANGES[setting], strict=True)
    )
    return not get_planner(planner).refusals(mission(ship, drone, **rest))


def test_the_table_of_what_each_planner_supports():
    (_, *planners), rows = table_after("planners.md", "## Choosing")
    assert planners == list(OWN_KIND)
    assert rows == [
        [own, *("yes" * accepts(planner, own) for planner in planners)] for own in CHANGES
    ]
