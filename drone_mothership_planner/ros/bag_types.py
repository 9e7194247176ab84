"""Message types between a bag and the installed ROS, which may have gained fields since."""

import importlib
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from rclpy.serialization import deserialize_message
from rosbags.interfaces import Connection, MessageDefinitionFormat
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

_FIELD = re.compile(r"(sequence<)?([\w/]+)(?:<(\d+)>)?(?:, (\d+))?>?(\[\d+\])?")
_RENAMED = {"double": "float64", "float": "float32", "boolean": "bool", "octet": "byte"}
_IDL_PART = re.compile(r"^={80}\nIDL: .*\n", re.MULTILINE)


def installed_type(name: str) -> Any:
    """Returns the class for a name such as `std_msgs/msg/String`, or None."""
    module, _, kind = name.rpartition("/")
    if not re.fullmatch(r"[a-z]\w*/msg", module):
        return None
    try:
        return getattr(importlib.import_module(module.replace("/", ".")), kind, None)
    except ImportError:
        return None


def name_of(kind: type) -> str:
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"


def register(store: Typestore, kind: Any) -> None:
    """Declares an installed type, and those within it, so that a bag can carry their definitions."""
    lines = []
    for field, described in kind.get_fields_and_field_types().items():
        parts = _FIELD.fullmatch(described)
        assert parts
        is_list, item, longest, most, fixed = parts.groups()
        if "/" in item:
            register(store, installed_type(item.replace("/", "/msg/")))
        size = (f"[<={most}]" if most else "[]") if is_list else fixed or ""
        lines.append(f"{_RENAMED.get(item, item)}{f'<={longest}' if longest else ''}{size} {field}")
    if name_of(kind) not in store.fielddefs:
        store.register(get_types_from_msg("\n".join(lines), name_of(kind)))


def reader_for(connection: Connection, kind: Any, dropped: set[str]) -> Callable[[bytes], Any]:
    """Makes installed messages of a topic's data, and notes the fields that no longer exist."""
    definition = connection.msgdef
    if not definition.data.strip():
        # Bags from before Iron have no definitions, so their types must be the installed ones.
        return lambda data: deserialize_message(bytes(data), kind)
    store = get_typestore(Stores.EMPTY)
    if definition.format == MessageDefinitionFormat.IDL:
        parts = filter(str.strip, _IDL_PART.split(definition.data))
        store.register(
            {name: own for part in parts for name, own in get_types_from_idl(part).items()}
        )
    else:
        store.register(get_types_from_msg(definition.data, connection.msgtype))
    return lambda data: _filled(kind(), store.deserialize_cdr(data, connection.msgtype), dropped)


def _filled(message: Any, recorded: Any, dropped: set[str]) -> Any:
    known = message.get_fields_and_field_types()
    for field, value in vars(recorded).items():
        if field not in known:
            if field[0].islower() and field != "structure_needs_at_least_one_member":
                dropped.add(f"{type(message).__name__}.{field}")
            continue
        parts = _FIELD.fullmatch(known[field])
        assert parts
        items = value.tolist() if isinstance(value, np.ndarray) else value
        is_list = isinstance(items, list)
        own = [_item(parts[2], item, dropped) for item in (items if is_list else [items])]
        setattr(message, field, own if is_list else own[0])
    return message


def _item(kind: str, value: Any, dropped: set[str]) -> Any:
    if "/" in kind:
        return _filled(installed_type(kind.replace("/", "/msg/"))(), value, dropped)
    if kind == "octet":
        return bytes([value & 0xFF])
    return float(value) if kind in ("double", "float") else value
