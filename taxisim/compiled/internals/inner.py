"""Makes it cheap to compile many small functions that only compiled code calls.

numba optimises every function together with all that it calls, and turns the result into machine
code, once for each mix of integer types among its arguments. For a deep tree of small functions
that takes minutes. Here an inner function is typed once, and becomes machine code only as a part
of the entry points that reach it.
"""

import gc
import graphlib
from typing import Any

from numba import types
from numba.core import codegen, compiler

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


class _WithoutAddresses:
    """A code generator for functions that have no machine code to point at."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, name: str, environment: Any) -> None:
        return


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    _linking_libraries: list[Any]

    @property
    def codegen(self) -> Any:
        return _WithoutAddresses(self._codegen)

    def finalize(self) -> None:
        """What it calls is linked in once, by the entry point."""
        self.called, self._linking_libraries = self._linking_libraries, []
        super().finalize()

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        return

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class LinkOnlyCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        generator = self.state.targetctx.codegen()
        self.state.library = _LinkOnlyLibrary(generator, function.__qualname__)
        return super().compile_extra(function)


class _EntryLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        """The linker keeps only what is called already, so callers go first."""
        calls, unseen = {}, list(self._linking_libraries)
        while unseen:
            if (library := unseen.pop()) not in calls:
                calls[library] = getattr(library, "called", [])
                unseen += calls[library]
        self._linking_libraries = [*graphlib.TopologicalSorter(calls).static_order()][::-1]
        super().finalize()


class EntryCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        """Compiling makes millions of objects that last, so garbage is collected less often."""
        self.state.library = _EntryLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        thresholds = gc.get_threshold()
        gc.set_threshold(thresholds[0] and _OBJECTS_BETWEEN_COLLECTIONS)
        try:
            return super().compile_extra(function)
        finally:
            gc.set_threshold(*thresholds)


def widen_integers(dispatcher: Any) -> None:
    """Have the function take all whole numbers that fit as int64, constants included."""
    template_for = dispatcher.get_call_template

    def get_call_template(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        return template_for(tuple(map(_widened, arguments)), keywords)

    dispatcher.get_call_template = get_call_template


def _widened(argument: Any) -> Any:
    argument = types.unliteral(argument)
    fits = isinstance(argument, types.Integer) and argument != types.uint64
    return types.int64 if fits else argument
