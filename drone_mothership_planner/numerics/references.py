"""Lets a kernel hand a named tuple of arrays to its inner functions as one pointer.

Numba passes a tuple by value, at seven words an array. For our tables that costs more than most
functions do, and doubles the time to compile them.
"""

import hashlib
from typing import Any

from numba import types
from numba.core import cgutils, imputils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_getattr_generic, models, register_model


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        digest = hashlib.sha256(str(target).encode()).hexdigest()[:12]
        super().__init__(f"{target.instance_class.__name__}_{digest}")

    def member(self, name: str) -> Any:
        member = self.target[self.target.fields.index(name)]
        holds_arrays = isinstance(member, types.BaseNamedTuple) and any(
            isinstance(m, types.Array) for m in member
        )
        return _Reference(member) if holds_arrays else member


class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(
            manager, reference, manager.lookup(reference.target).get_value_type().as_pointer()
        )


class _Members(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.member(name) if name in reference.target.fields else None


def _load_member(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    if isinstance(member := reference.member(name), _Reference):
        return address
    return imputils.impl_ret_borrowed(context, builder, member, builder.load(address))


def _refer(_: Any, value: Any) -> Any:
    def store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(value)(value), store


register_model(_Reference)(_Pointer)
infer_getattr(_Members)
lower_getattr_generic(_Reference)(_load_member)

reference_to = intrinsic(_refer)
