"""The manual names every command and flag, and every parameter of the autopilots' checklists."""

import re

import pytest
import typer.main

from drone_mothership_planner.cli.app import app
from drone_mothership_planner.formats.exports import autopilots, checklist
from support import ROOT

COMMANDS = typer.main.get_command(app).commands
OPENING, *_PARTS = re.split(r"^## (.*)\n", (ROOT / "docs" / "commands.md").read_text(), flags=re.M)
SECTIONS = dict(zip(_PARTS[::2], _PARTS[1::2], strict=True))
SHARED = {"Flags of a search": "#flags-of-a-search", "Corrections": "(#corrections)"}


def defaults_in(section):
    """Returns the column of defaults, by each flag in the first column."""
    rows = re.findall(r"^\| (`-.*?) \|(.*?)\|", section, re.M)
    return {
        flag: default.strip() for own, default in rows for flag in re.findall(r"`(-[\w-]+)", own)
    }


def test_every_command_is_listed_and_has_a_section():
    assert re.findall(r"^\| \[`(.*?)`\]", OPENING, re.M) == list(COMMANDS)
    assert list(SECTIONS) == [*SHARED, *COMMANDS]


@pytest.mark.parametrize("name", COMMANDS)
def test_a_section_has_just_the_commands_flags_and_their_defaults(name):
    section = SECTIONS[name]
    section += "".join(SECTIONS[heading] for heading, link in SHARED.items() if link in section)
    stated = defaults_in(section)
    options = [own for own in COMMANDS[name].params if own.param_type_name == "option"]
    assert sorted(stated) == sorted(flag for own in options for flag in own.opts)
    for own in options:
        flag = own.opts[0]
        assert (stated[flag] == "required") == own.required, flag
        assert bool(re.search(f"`{flag} [^`]*` …", section)) == own.multiple, flag
        if own.default and not own.required:
            value = f"{own.default:g}" if isinstance(own.default, float) else str(own.default)
            assert stated[flag].strip("`") == value


def test_before_you_fly_names_the_checklists_parameters():
    name = r"[A-Z][A-Z1]+(?:_[A-Z]+)+"
    with open(checklist.__file__) as source:
        asked = set(re.findall(f"({name})(?: =| with bit| set for| at least)", source.read()))
    asked |= {*autopilots.PX4.pace_parameters, *autopilots.ARDUPILOT.pace_parameters}
    page = (ROOT / "docs" / "before-you-fly.md").read_text()
    assert set(re.findall(f"`({name})`", page)) == asked
