"""Describes the `mothership` command, the installed programs and the launch files."""

import ast
import re
from types import NoneType
from typing import get_args, get_type_hints

import typer.main

from drone_mothership_planner.cli.app import app
from release.python_surface import plain
from support import ROOT
from support.command import mothership


def command_surface(missions):
    """`missions` is a release's folder of missions, from which each exit code is provoked."""
    surface = _flags("mothership", typer.main.get_command(app))
    programs = re.search(r"install\(PROGRAMS(.*?)DEST", (ROOT / "CMakeLists.txt").read_text(), re.S)
    surface["programs"] = {"has": [own.rpartition("/")[2] for own in programs[1].split()]}
    for file in sorted((ROOT / "launch").glob("*.launch.py")):
        surface |= _launch_arguments(file)
    for line in (
        "check docks/mission.yaml docks/plan.json",
        "check docks/mission.yaml course/plan.json",
        "check docks/plan.json docks/plan.json",
        "plan docks/mission.yaml --no-such-flag",
        "plan course/mission.yaml --planner vlsn",
        "plan stranded/mission.yaml",
    ):
        done = mothership(*line.split(), cwd=missions)
        surface[f"$ mothership {line}"] = {"exit code": done.returncode}
    return surface


def _flags(path, command):
    surface = {path: {}}
    arguments = [own for own in command.params if own.param_type_name == "argument"]
    for own in command.params:
        hint = get_type_hints(command.callback)[own.name]
        kind = get_args(hint)[0] if NoneType in get_args(hint) else hint
        # Newer versions of Typer keep the bounds on the parameter, and older ones on its type.
        bounds = [getattr(getattr(own, "type", own), end, None) for end in ("min", "max")]
        facts = {
            "of": path,
            "required": own.required,
            "takes a value": not getattr(own, "is_flag", False),
            "accepts": {kind.__name__: bounds},
        }
        facts |= {} if own.required else {"default": plain(own.default)}
        facts |= {"repeats": True} if own.multiple else {}
        names = [f"argument {arguments.index(own) + 1}"] if own in arguments else own.opts
        surface |= {f"{path} {name}": facts for name in (*names, *own.secondary_opts)}
    for name, own in getattr(command, "commands", {}).items():
        surface |= _flags(f"{path} {name}", own)
    return surface


def _launch_arguments(file):
    """Reads the source, since `launch` is missing wherever ROS comes from PyPI."""
    nodes = list(ast.walk(ast.parse(file.read_text())))
    assigned = {
        ast.unparse(own.targets[0]): own.value for own in nodes if isinstance(own, ast.Assign)
    }
    defaults = {}
    if table := assigned.get("arguments"):
        defaults = {k.value: v.elts[0] for k, v in zip(table.keys, table.values, strict=True)}
    for own in nodes:
        if isinstance(own, ast.Call) and ast.unparse(own.func) == "DeclareLaunchArgument":
            if isinstance(name := own.args[0], ast.Constant):
                defaults[name.value] = {k.arg: k.value for k in own.keywords}.get("default_value")
    surface = {file.name: {}}
    for name, default in defaults.items():
        facts = surface[f"{file.name} {name}"] = {"of": file.name, "required": default is None}
        if default:
            parts = ast.walk(assigned.get(ast.unparse(default), default))
            facts["default"] = "/".join(own.value for own in parts if isinstance(own, ast.Constant))
    return surface
