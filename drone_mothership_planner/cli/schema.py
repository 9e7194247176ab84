"""`mothership schema`."""

import json
from typing import Annotated

import typer


def schema(
    plan: Annotated[bool, typer.Option("--plan", help="That of a plan, not of a mission.")] = False,
) -> None:
    """Print the JSON Schema of a mission file."""
    from drone_mothership_planner.formats.schema import mission_schema, plan_schema

    print(json.dumps(plan_schema() if plan else mission_schema(), indent=1))
