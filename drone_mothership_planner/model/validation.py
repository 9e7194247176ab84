"""Turns pydantic's findings into one message that names the place and the cause."""

import typing
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.wording import unknown_name

ModelT = TypeVar("ModelT", bound=BaseModel)
KeyPath = tuple[str | int, ...]

_PLAIN_WORDS = {
    "tuple_type": "should be a list",
    "model_type": "should be a set of keys and values",
    "float_type": "should be a number",
    "float_parsing": "should be a number",
    "int_type": "should be a whole number",
    "string_type": "should be text",
    "bool_parsing": "should be true or false",
    "bool_type": "should be true or false",
}


def validated(
    model: type[ModelT], data: object, locate: Callable[[KeyPath], str] | None = None
) -> ModelT:
    """Validates `data` as a `model`. `locate` says where in its source a path of keys is."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        first, *others = _root_findings(error)
        path, owner = _follow(model, first["loc"])
        message = ": ".join(filter(None, [(locate or spell_path)(path), _cause(first, owner)]))
        elsewhere = {_follow(model, other["loc"])[0] for other in others[:1000]} - {path}
        more = " (there are further faults after this one)" if elsewhere else ""
        raise InvalidInputError(message + more) from None


def spell_path(path: KeyPath) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path).lstrip(".")


def _root_findings(error: ValidationError) -> Iterator[Any]:
    """Leaves out what only follows from another finding."""
    findings = error.errors(include_url=False)
    with_unknown_key = {f["loc"][:-1] for f in findings if f["type"] == "extra_forbidden"}
    with_bad_item = {f["loc"][:depth] for f in findings for depth in range(len(f["loc"]))}
    for finding in findings:
        if finding["type"] == "missing" and finding["loc"][:-1] in with_unknown_key:
            continue
        if finding["type"] != "too_short" or finding["loc"] not in with_bad_item:
            yield finding


def _models_in(annotation: object) -> list[type[BaseModel]]:
    if arguments := typing.get_args(annotation):
        return [model for argument in arguments for model in _models_in(argument)]
    is_model = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return [typing.cast(type[BaseModel], annotation)] if is_model else []


def _follow(model: type[BaseModel], steps: Sequence[str | int]) -> tuple[KeyPath, type[BaseModel]]:
    """Returns the path without pydantic's names for union members, and the model that holds its end."""
    path: list[str | int] = []
    owner, candidates = model, [model]
    for step in steps:
        if isinstance(step, int):
            path.append(step)
        elif len(candidates) > 1:
            candidates = [c for c in candidates if c.__name__ == step]
        elif candidates:
            owner = candidates[0]
            path.append(step)
            field = owner.model_fields.get(step)
            candidates = _models_in(field.annotation) if field else []
    return tuple(path), owner


def _cause(finding: Any, owner: type[BaseModel]) -> str:
    kind, context = finding["type"], finding.get("ctx", {})
    if kind in ("extra_forbidden", "invalid_key"):
        return unknown_name("key", finding["loc"][-1], owner.model_fields)
    if kind == "missing":
        return "is required"
    if kind == "value_error":
        return str(context["error"])
    if kind in ("too_short", "too_long"):
        bound = f"least {context['min_length']}" if kind == "too_short" else None
        return f"should have at {bound or 'most ' + str(context['max_length'])} entries"
    cause = _PLAIN_WORDS.get(kind) or finding["msg"].removeprefix("Input ")
    if (
        finding["loc"][-1:] == ("lat",)
        and kind.endswith("than_equal")
        and abs(finding["input"]) <= 180
    ):
        return f"{cause}, not {finding['input']}; latitude and longitude look swapped"
    given = "empty" if finding["input"] is None else repr(finding["input"])
    return f"{cause}, not {given if len(given) < 60 else given[:57] + '...'}"
