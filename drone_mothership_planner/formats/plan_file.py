"""Reads and writes plans in JSON."""

import json
from pathlib import Path

from drone_mothership_planner import log
from drone_mothership_planner.formats.documents import parse_json
from drone_mothership_planner.formats.files import AnyPath, read_text, write_atomically
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.validation import spell_path, validated


def load_plan(path: AnyPath) -> Plan:
    data = parse_json(read_text(Path(path), log.warning), path)
    return validated(Plan, data, lambda keys: f"{path}: {spell_path(keys)}" if keys else str(path))


def save_plan(plan: Plan, path: AnyPath) -> None:
    write_atomically(Path(path), plan_text(plan))


def plan_text(plan: Plan) -> str:
    """Returns a plan as JSON, with one waypoint on each line."""
    return _laid_out(plan.model_dump(mode="json", exclude_none=True), "") + "\n"


def _laid_out(value: object, indent: str) -> str:
    deeper = indent + " "
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(deeper + _laid_out(v, deeper) for v in value) + f"\n{indent}]"
    if isinstance(value, dict) and any(isinstance(v, list) for v in value.values()):
        members = (f'{deeper}"{key}": {_laid_out(v, deeper)}' for key, v in value.items())
        return "{\n" + ",\n".join(members) + f"\n{indent}}}"
    return json.dumps(value)
