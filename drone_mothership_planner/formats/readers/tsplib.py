"""Reads the nodes of TSPLIB files, and the scores that OPLib adds to them."""

import re
from dataclasses import dataclass, field

from drone_mothership_planner.formats.features import Feature, Source
from drone_mothership_planner.formats.numbers import parse_number
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.wording import some_of

_PLANAR = ("EUC_2D", "CEIL_2D", "ATT")
_NAMED_NODE = re.compile(r"[^\s:]+\s+[-+.0-9][^:]*")


@dataclass
class Tsplib:
    """A parsed file. `sections` holds each section's rows, with their line numbers."""

    header: dict[str, str] = field(default_factory=dict)
    sections: dict[str, list[tuple[int, list[str]]]] = field(default_factory=dict)


def parse_tsplib(text: str, name: object) -> Tsplib:
    found, rows = Tsplib(), None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        key, _, value = (part.strip() for part in line.partition(":"))
        if key.upper() == "EOF":
            break
        if key.upper().endswith("_SECTION"):
            rows = found.sections.setdefault(key.upper(), [])
        elif re.match(r"[A-Za-z]", line) and (rows is None or not _NAMED_NODE.fullmatch(line)):
            found.header[key.upper()] = value
        elif line:
            if rows is None:
                raise InvalidInputError(f"{name}, line {number}: stands outside any section")
            rows.append((number, line.split()))
    return found


def read_tsplib(source: Source) -> list[Feature]:
    """Reads the nodes as points, with their coordinates taken as metres."""
    found = parse_tsplib(source.text(), source.path)
    kind = found.header.get("EDGE_WEIGHT_TYPE", _PLANAR[0]).upper()
    if kind not in _PLANAR or "NODE_COORD_SECTION" not in found.sections:
        raise source.fault("", f"has no points in a plane (its EDGE_WEIGHT_TYPE is {kind})")
    nodes, scores = (
        _numbers(found.sections.pop(section, []), columns, source)
        for section, columns in (("NODE_COORD_SECTION", 2), ("NODE_SCORE_SECTION", 1))
    )
    if found.header.get("DIMENSION", str(len(nodes))) != str(len(nodes)):
        raise source.fault(
            "", f"has {len(nodes)} nodes, but its DIMENSION is {found.header['DIMENSION']}"
        )
    if unused := [*found.sections, *({"COST_LIMIT"} & set(found.header))]:
        source.note(f"not used: {some_of(unused)}")
    rewards = {node: {"reward": score} for _, node, (score,) in scores}
    names, last_lines = {node for _, node, _ in nodes}, {node: line for line, node, _ in scores}
    source.left_out(
        "scores of no node, or that a later one replaces",
        [f"line {n}" for n, node, _ in scores if node not in names or n != last_lines[node]],
    )
    return [
        Feature(
            f"line {line}", "point", [[{"x": x, "y": y}]], {"id": node, **rewards.get(node, {})}
        )
        for line, node, (x, y) in nodes
    ]


def _numbers(
    rows: list[tuple[int, list[str]]], columns: int, source: Source
) -> list[tuple[int, str, list[float]]]:
    read = []
    for line, (node, *cells) in rows:
        try:
            if len(cells) != columns:
                raise ValueError(f"should have {columns + 1} numbers")
            read.append((line, node, [parse_number(cell) for cell in cells]))
        except ValueError as error:
            raise source.fault(f"line {line}", str(error)) from None
    return read
