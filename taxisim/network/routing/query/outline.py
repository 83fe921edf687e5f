"""Keeping a rare path out of the hot loops that call it."""

from collections.abc import Callable
from typing import Any

from numba import extending, types


def _mark_caller(typing_context: Any) -> tuple[Any, Callable[..., Any]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.add("noinline")
        builder.function.attributes.add("cold")
        return context.get_dummy_value()

    return types.none(), generate


stay_out_of_line: Callable[[], None] = extending.intrinsic(_mark_caller)
"""A kernel that calls this is never copied into its callers. numba has no option for that."""
