"""Has Numba optimise an inner function once, as part of the kernel that calls it.

Left to itself, Numba links each function's callees into it and optimises them all again, at every
level of a call tree. For our deep trees that is a third of the time to compile.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _InnerLibrary(JITCodeLibrary):
    """Only remembers the inner functions that it calls."""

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


def _compiler_with(library_class: type) -> type:
    class _Compiler(Compiler):
        def define_pipelines(self) -> Any:
            state = self.state
            state.library = library_class(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
            return super().define_pipelines()

    # The two methods are private to Numba. A version that lacks them compiles in its own way.
    overridden = ("_optimize_final_module", "_verify_declare_only_symbols")
    return _Compiler if all(hasattr(JITCodeLibrary, name) for name in overridden) else Compiler


INNER_COMPILER, KERNEL_COMPILER = _compiler_with(_InnerLibrary), _compiler_with(_KernelLibrary)
