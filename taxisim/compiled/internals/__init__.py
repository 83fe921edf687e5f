"""Compiling with the help of numba's internals, which takes about a third of the time.

`public.py` offers the same names without them, and `backend.py` chooses between the two.
"""

from collections.abc import Callable
from typing import Any

import numba

from taxisim.compiled.internals.cache import cache_for
from taxisim.compiled.internals.fields import expose_fields
from taxisim.compiled.internals.forward import ForwardArray
from taxisim.compiled.internals.hints import prefetch, stay_out_of_line
from taxisim.compiled.internals.inner import EntryCompiler, LinkOnlyCompiler, widen_integers

__all__ = [
    "array_type",
    "compile_entry",
    "compile_inner",
    "expose_fields",
    "prefetch",
    "stay_out_of_line",
]

array_type = ForwardArray


def compile_entry(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = numba.njit(
        function, pipeline_class=EntryCompiler, _nrt=True, no_cfunc_wrapper=True, **options
    )
    dispatcher._cache = cache_for(function)
    return dispatcher


def compile_inner(function: Callable[..., Any], allocates: bool, **options: Any) -> Any:
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher = numba.njit(function, pipeline_class=LinkOnlyCompiler, _nrt=allocates, **options)
    widen_integers(dispatcher)
    return dispatcher
