"""The four ways to compile a function. All release the GIL, so threads run in parallel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from taxisim.compiled.cache import cache_for
from taxisim.compiled.inner import LinkOnlyCompiler, widen_integers

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """For compiled callers only. It cannot allocate, and so counts no references."""
    return _inner(function, _nrt=False)


def inlined(function: F) -> F:
    """A `kernel` that is always copied into its caller: for a few lines in a hot loop."""
    return _inner(function, _nrt=False, forceinline=True)


def allocating(function: F) -> F:
    """For compiled callers only, where arrays or lists have to be made."""
    return _inner(function, _nrt=True)


def entry(function: F) -> F:
    """Called from Python, and cached on disk together with everything that it calls."""
    dispatcher: Any = _compile(function, _nrt=True, no_cfunc_wrapper=True)
    dispatcher._cache = cache_for(function)
    return cast(F, dispatcher)


def _inner(function: F, **options: bool) -> F:
    options.setdefault("forceinline", False)  # Else it is inherited from the first caller.
    no_wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher = _compile(function, pipeline_class=LinkOnlyCompiler, **no_wrappers, **options)
    widen_integers(dispatcher)
    return dispatcher


def _compile(function: F, **options: Any) -> F:
    return cast(F, numba.njit(function, nogil=True, error_model="numpy", **options))
