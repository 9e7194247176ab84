"""Compares what a release had with what there is now.

A surface maps the public name of each thing to facts about it.
"""

import math

_BY_POSITION = ("positional_only", "positional_or_keyword")
_BY_NAME = ("positional_or_keyword", "keyword_only")


def breaks(released, present):
    """Lists what would stop a program that was written against `released`. Additions pass."""
    found = [f"{name}: is gone" for name in released if name not in present]
    for name, facts in present.items():
        if name in released:
            found += [f"{name}: {change}" for change in _changes(released[name], facts)]
        elif facts.get("required") and facts["of"] in released:
            found.append(f"{name}: is new, and required")
    return found


def _changes(old, new):
    for key, before in old.items():
        now = new.get(key)
        if key == "parameters" and now is not None:
            yield from _signature_changes(before, now)
        elif key == "accepts":
            yield from _narrowings(before, now or {})
        elif key == "has":
            yield from (f"no longer has {own}" for own in before if own not in (now or ()))
        elif key == "required":
            if now and not before:
                yield "is now required"
        elif key not in new or now != before:
            yield f"{key} was {before!r}, and is {now!r}"


def _narrowings(old, new):
    for kind, bounds in old.items():
        if kind not in new:
            yield f"no longer accepts {kind}"
            continue
        (low, high), (new_low, new_high) = _span(*bounds), _span(*new[kind])
        if new_low > low or new_high < high:
            yield f"accepted {kind} within {bounds}, and now within {new[kind]}"


def _span(low, high):
    return -math.inf if low is None else low, math.inf if high is None else high


def _signature_changes(old, new):
    by_name = {own["name"]: own for own in new if own["kind"] in _BY_NAME}
    by_position = [own for own in new if own["kind"] in _BY_POSITION]
    matched = []
    for position, before in enumerate(old):
        name, kind = before["name"], before["kind"]
        at_position = by_position[position] if position < len(by_position) else None
        if kind.startswith("var_"):
            now = next((own for own in new if own["kind"] == kind), None)
        else:
            now = at_position if kind == "positional_only" else by_name.get(name)
        matched.append(now)
        if not now:
            yield f"no longer takes `{name}`"
        elif kind in _BY_POSITION and now is not at_position:
            yield f"`{name}` is no longer argument {position + 1}"
        elif "default" in before and ("default" not in now or now["default"] != before["default"]):
            yield f"`{name}` no longer defaults to {before['default']!r}"
    for own in new:
        if own not in matched and "default" not in own and not own["kind"].startswith("var_"):
            yield f"needs the new argument `{own['name']}`"


def losses(stored, opened, path=""):
    """Lists the values of stored data that are missing from, or differ in, the data as opened."""
    if isinstance(stored, dict) and isinstance(opened, dict):
        missing = [f"{path}/{key}: is gone" for key in stored if key not in opened]
        pairs = [(key, stored[key], opened[key]) for key in stored if key in opened]
    elif isinstance(stored, list) and isinstance(opened, list) and len(stored) == len(opened):
        missing, pairs = [], zip(range(len(stored)), stored, opened, strict=True)
    elif isinstance(stored, float) and isinstance(opened, float):
        # Projected positions differ in their last digits between versions of PROJ.
        is_same = math.isclose(stored, opened, rel_tol=1e-9, abs_tol=1e-7)
        return [] if is_same else [f"{path}: was {stored}, and is {opened}"]
    else:
        return [] if stored == opened else [f"{path}: was {stored!r}, and is {opened!r}"]
    return missing + [own for key, old, new in pairs for own in losses(old, new, f"{path}/{key}")]
