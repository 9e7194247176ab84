"""YAML and JSON as plain data, with the line on which each value stands.

YAML is read by its 1.2 rules, so `no` and `10:30` stay text, and an id stays as it is written.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from drone_mothership_planner.formats.numbers import DECIMAL
from drone_mothership_planner.formats.properties import WINDOW_KEYS
from drone_mothership_planner.model import limits
from drone_mothership_planner.model.clock import LOOKS_LIKE_A_TIME
from drone_mothership_planner.model.errors import InvalidInputError, LimitExceededError
from drone_mothership_planner.model.validation import KeyPath

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_TEXT_KEYS = ("id", "file", "layer")


def parse_json(text: str, name: object) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            keys = [key for key, _ in pairs]
            repeated = next(key for key, kept in zip(keys, [*mapping, None]) if key != kept)  # noqa: B905
            raise InvalidInputError(f"{name}: the key {repeated!r} is given twice in one object")
        return mapping

    # Counted first, since each value takes many times its bytes in memory.
    limits.refuse_above(limits.VALUES, sum(map(text.count, ",[{")), f"values in {name}")
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        where = f"{name}, line {error.lineno}, column {error.colno}"
        raise InvalidInputError(f"{where}: is not valid JSON: {error.msg.lower()}") from None
    except RecursionError:
        raise LimitExceededError(f"{name}: is nested too deeply") from None
    except ValueError:
        raise InvalidInputError(f"{name}: holds a number with too many digits") from None


def parse_yaml(text: str, name: object) -> Any:
    return _YamlReader(text, name).read()


def line_of(text: str, path: KeyPath) -> int | None:
    """Returns the line of a value in YAML or JSON, or of the nearest value round it that exists."""
    reader = _YamlReader(text, "", lines={})
    try:
        reader.read()
    except InvalidInputError:
        return None
    prefixes = (path[:length] for length in range(len(path), 0, -1))
    return next((reader.lines[p] for p in prefixes if reader.lines and p in reader.lines), None)


@dataclass
class _YamlReader:
    text: str
    name: object
    lines: dict[KeyPath, int] | None = None
    _anchors: dict[str, tuple[Any, int]] = field(default_factory=dict)
    _values: int = 0

    def read(self) -> Any:
        try:
            events = yaml.parse(self.text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
            documents = []
            for event in events:
                if isinstance(event, yaml.NodeEvent):
                    documents.append(self._value(event, events, ()))
                    if len(documents) > 1 and documents[-1] is not None:
                        raise self._fault(event, "a file holds one document, but a second begins")
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark
            where = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
            raise InvalidInputError(
                f"{self.name}{where}: is not valid YAML: {error.problem}"
            ) from None
        except yaml.YAMLError as error:
            raise InvalidInputError(
                f"{self.name}: is not valid YAML: {str(error).splitlines()[0]}"
            ) from None
        return documents[0] if documents else None

    def _value(self, event: Any, events: Iterator[Any], path: KeyPath) -> Any:
        if self.lines is not None:
            self.lines.setdefault(path, event.start_mark.line + 1)
        if len(path) > limits.NESTING:
            raise LimitExceededError(f"{self.name}: is nested too deeply")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._fault(event, f"the alias *{event.anchor} has no anchor before it")
            value, size = self._anchors[event.anchor]
            self._count(size)
            return value

        values_before = self._values
        self._count(1)
        if event.tag and event.tag != "tag:yaml.org,2002:str":
            raise self._fault(event, f"the tag {event.tag} is not supported")
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.style or event.tag or (path and path[-1] in _TEXT_KEYS)
            if not {*path[-2:]}.isdisjoint(WINDOW_KEYS) and LOOKS_LIKE_A_TIME.fullmatch(
                event.value
            ):
                raise self._fault(
                    event,
                    f"{event.value} looks like a time of day; give the mission a `start_time` and "
                    f"write {event.value[:2]}:{event.value[2:]}, or else give seconds from the start",
                )
            value = event.value if is_text else _plain_scalar(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(events), yaml.SequenceEndEvent):
                value.append(self._value(item, events, (*path, len(value))))
        else:
            value = self._mapping(events, path)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - values_before
        return value

    def _mapping(self, events: Iterator[Any], path: KeyPath) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(key := next(events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self._fault(key, "a key should be a plain name")
            if key.value in mapping:
                raise self._fault(key, f"the key {key.value!r} is given twice")
            if self.lines is not None and key.start_mark:
                self.lines[(*path, key.value)] = key.start_mark.line + 1
            mapping[key.value] = self._value(next(events), events, (*path, key.value))
        merged = mapping.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise self._fault(key, "`<<` merges only sets of keys and values")
            mapping = {**defaults, **mapping}
        return mapping

    def _count(self, values: int) -> None:
        self._values += values
        if self._values > limits.VALUES:
            raise LimitExceededError(
                f"{self.name}: holds over {limits.VALUES:,} values, with its aliases spelled out"
            )

    def _fault(self, event: Any, cause: str) -> InvalidInputError:
        return InvalidInputError(f"{self.name}, line {event.start_mark.line + 1}: {cause}")


def _plain_scalar(text: str) -> object:
    if _INTEGER.fullmatch(text):
        return int(text)
    if DECIMAL.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)
