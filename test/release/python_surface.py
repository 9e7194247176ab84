"""Describes the library by the paths under which its names are public, wherever they are defined."""

import contextlib
import dataclasses
import importlib
import inspect
import math
from functools import reduce

from pydantic import BaseModel

import drone_mothership_planner as package
from drone_mothership_planner.planners.budget import Budget
from drone_mothership_planner.planners.contract import Options, Planner
from drone_mothership_planner.planners.registry import get_planner
from support import line, mission

# Each public module, with those of its public names that no `__all__` lists.
MODULES = {
    "": ("__version__",),
    ".planners.contract": (),
    ".planners.budget": ("Budget", "Cancel"),
    ".schedule.routing": ("Flight", "Routing", "Step", "Visit", "Work", "reversed_work"),
}
WORLD = (
    *("mission", "drones", "target_points", "target_places", "edges", "first", "last"),
    *("rendezvous_places", "ground.travel_times", "ground.nearest_stops", "airspace.times"),
)
# What is public of a model, besides its fields and `replace`.
MODEL_MEMBERS = {
    "Mission": ("aircraft",),
    "Sortie": ("start", "end", "targets"),
    "Airframe": ("drone",),
    "Survey": ("lines", "target"),
    "PaperOptions": ("paper_only",),
}
_PROTOCOLS = ("__enter__", "__exit__")
_MISSING = object()


def python_surface():
    samples = Budget(), package.UnreachableTargetsError({})
    surface = {}
    for module, names in MODULES.items():
        surface |= module_surface(module, names, samples)
    for name in package.planner_names():
        surface[f"planner {name}"] = {}
        surface |= fields_of(f"planner {name}", get_planner(name).options)
    return surface | _world_surface("on open ground") | _world_surface("on roads", roads=[_ROAD])


def module_surface(module, names, samples):
    """`samples` are instances, which show the attributes that a class sets as it is built."""
    found, surface = importlib.import_module(package.__name__ + module), {}
    for name in (*getattr(found, "__all__", ()), *names):
        if (thing := getattr(found, name, _MISSING)) is not _MISSING:
            surface |= described(f"{found.__name__}.{name}", thing, samples)
    return surface


def described(path, thing, samples=()):
    if isinstance(thing, type) and not hasattr(thing, "__origin__"):
        return _class_surface(path, thing, samples)
    return {path: {"parameters": _parameters(thing)} if inspect.isroutine(thing) else {}}


def fields_of(path, model):
    properties = model.model_json_schema().get("properties", {})
    surface = {}
    for name, field in model.model_fields.items():
        facts = {"of": path, "required": field.is_required(), "accepts": _kinds(properties[name])}
        if not field.is_required():
            facts["default"] = plain(field.get_default(call_default_factory=True))
        surface[f"{path}.{name}"] = facts
    return surface


def plain(value):
    """Returns a default value as JSON that does not name the module of its class."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_defaults=True)
    if isinstance(value, tuple | list):
        return [plain(own) for own in value]
    if callable(value):
        return "<callable>"
    return value if isinstance(value, bool | int | float | str | None) else str(value)


def _class_surface(path, kind, samples):
    facts, surface = {}, {}
    if issubclass(kind, BaseModel):
        members = ["replace", *MODEL_MEMBERS.get(path.rpartition(".")[2], ())]
        surface = fields_of(path, kind)
    else:
        ours = [own for own in kind.__mro__ if own.__module__ not in ("builtins", "abc", "typing")]
        members = [name for own in ours for name in vars(own)]
        members += getattr(kind, "__abstractmethods__", ())
        attributes = [name for own in samples if type(own) is kind for name in vars(own)]
        if dataclasses.is_dataclass(kind):
            attributes += [field.name for field in dataclasses.fields(kind)]
        surface = {f"{path}.{name}": {"kind": "attribute"} for name in attributes if name[0] != "_"}
        if issubclass(kind, tuple):
            # A program may unpack it, so it cannot even gain a field.
            facts["items"] = list(kind._fields)
        if issubclass(kind, tuple) or _has_constructor(kind):
            facts["parameters"] = _parameters(kind)
    if issubclass(kind, Exception):
        facts["has"] = [f"the base {own.__name__}" for own in kind.__mro__[1:-2]]
    for name in members:
        must_override = name in getattr(kind, "__abstractmethods__", ())
        if (name[0] != "_" or name in _PROTOCOLS or must_override) and hasattr(kind, name):
            surface[f"{path}.{name}"] = {
                "of": path,
                "required": must_override,
                **_member(kind, name),
            }
    return {path: facts, **surface}


def _has_constructor(kind):
    return inspect.isfunction(kind.__init__) and not getattr(kind, "_is_protocol", False)


def _member(kind, name):
    member = getattr(kind, name)
    if not (inspect.isfunction(member) or inspect.ismethod(member)):
        return {"kind": "attribute"}
    takes_self = inspect.isfunction(inspect.getattr_static(kind, name))
    return {"kind": "method", "parameters": _parameters(member)[takes_self:]}


def _parameters(function):
    return [
        {"name": own.name, "kind": own.kind.name.lower()}
        | ({} if own.default is own.empty else {"default": plain(own.default)})
        for own in inspect.signature(function).parameters.values()
    ]


def _kinds(schema):
    """Returns each kind of value that a JSON Schema admits, with its least and greatest size."""
    if choices := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf"):
        return {kind: bounds for own in choices for kind, bounds in _kinds(own).items()}
    if "$ref" in schema:
        return {schema["$ref"].rpartition("/")[2]: [None, None]}
    if "enum" in schema or "const" in schema:
        return {repr(own): [None, None] for own in schema.get("enum") or [schema["const"]]}
    if schema.get("type") == "array":
        items = schema.get("prefixItems") or [schema["items"]]
        inner = {f"list of {kind}": span for own in items for kind, span in _kinds(own).items()}
        return {"list": [schema.get("minItems"), schema.get("maxItems")], **inner}
    low, high = (
        schema.get(key, schema.get(short)) for key, short in (("minimum", "ge"), ("maximum", "le"))
    )
    if "exclusiveMinimum" in schema:
        low = math.nextafter(schema["exclusiveMinimum"], math.inf)
    if "exclusiveMaximum" in schema:
        high = math.nextafter(schema["exclusiveMaximum"], -math.inf)
    return {schema["type"]: [low, high]}


_ROAD = {"path": line((0, 0), (900, 0))}


class _Witness(Planner[Options]):
    name = summary = "witness"
    options = Options

    def refusals(self, mission):
        return []

    def plan(self, job, options):
        self.world = job.world


def _world_surface(where, **settings):
    witness = _Witness()
    with contextlib.suppress(package.PlanNotFoundError):
        wire = {"id": "wire", "lines": [line((0, 50), (90, 50))]}
        package.solve(mission(targets=[wire], **settings), witness, iterations=1)
    surface = {}
    for name in WORLD:
        with contextlib.suppress(AttributeError):
            thing = reduce(getattr, name.split("."), witness.world)
            surface |= described(f"job.world.{name} {where}", thing)
    for name, value in (("first", witness.world.first), ("edges[0]", witness.world.edges[0])):
        surface |= described(f"type(job.world.{name})", type(value))
    return surface
