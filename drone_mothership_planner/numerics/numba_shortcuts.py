"""Two shortcuts through Numba's private methods. Each stands aside in a version that lacks them.

Left to itself, Numba links each function's callees into it and optimises them all again, at every
level of a call tree. For our deep trees that is a third of the time to compile. It also sets up
its whole compiler to load a kernel from the cache, which delays every command by a third of a second.
"""

from typing import Any

from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys


class _InnerLibrary(JITCodeLibrary):
    """A library that only remembers the inner functions that it calls."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.callees: dict[_InnerLibrary, None] = {}

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _InnerLibrary):
            self.callees |= {library: None, **library.callees}
        else:
            super().add_linking_library(library)

    def _optimize_final_module(self) -> None:
        pass

    def _verify_declare_only_symbols(self) -> None:
        pass


class _KernelLibrary(JITCodeLibrary):
    def add_linking_library(self, library: Any) -> None:
        for own in (library, *getattr(library, "callees", ())):
            super().add_linking_library(own)

    def _optimize_final_module(self) -> None:
        super()._optimize_final_module()
        # A callee that was not inlined is a weak symbol. In the process that compiled it, that
        # would bind to the inner library's own copy, which is not optimised.
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"


class _QuickCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)


def cache_quickly(dispatcher: Any) -> None:
    if hasattr(dispatcher, "_cache") and hasattr(FunctionCache, "_load_overload"):
        dispatcher._cache = _QuickCache(dispatcher.py_func)


def _compiler_with(library_class: type) -> type:
    class _Compiler(Compiler):
        def define_pipelines(self) -> Any:
            state = self.state
            state.library = library_class(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
            return super().define_pipelines()

    overridden = ("_optimize_final_module", "_verify_declare_only_symbols")
    return _Compiler if all(hasattr(JITCodeLibrary, name) for name in overridden) else Compiler


INNER_COMPILER, KERNEL_COMPILER = _compiler_with(_InnerLibrary), _compiler_with(_KernelLibrary)
