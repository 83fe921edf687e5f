"""The public names, with their signatures and docstrings."""

import ast
import inspect
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import taxisim
import taxisim.theory
from taxisim.agents.controllers import Riders, Taxis
from tools.reference.markdown import heading, one_line, table

PARTS_OF_CITY = {"city.taxis": Taxis, "city.riders()": Riders}


def signature(function: Callable[..., Any]) -> str:
    """Without the annotations, whose spelling depends on the version of Python."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return str(inspect.Signature(bare))


def attributes(body: list[ast.stmt]) -> Iterator[tuple[str, str]]:
    """Those that are annotated, each with the string that follows it."""
    for node, after in pairwise([*body, ast.Pass()]):
        if isinstance(node, ast.AnnAssign):
            text = getattr(after.value, "value", "") if isinstance(after, ast.Expr) else ""
            yield ast.unparse(node.target).removeprefix("self."), text if type(text) is str else ""
        elif isinstance(node, ast.FunctionDef) and node.name == "__init__":
            yield from attributes(node.body)


def members(cls: type, source: ast.ClassDef) -> Iterator[tuple[str, str]]:
    yield from attributes(source.body)
    for node in source.body:
        if isinstance(node, ast.FunctionDef):
            is_property = any("property" in ast.unparse(each) for each in node.decorator_list)
            arguments = "" if is_property else signature(getattr(cls, node.name))
            yield node.name + arguments, ast.get_docstring(node) or ""


def paragraphs(text: str | None) -> list[str]:
    return [f"{one_line(part)}\n" for part in (text or "").split("\n\n") if part]


def entry(name: str, value: Any) -> list[str]:
    title = f"## `{name}`\n"
    if not isinstance(value, type):
        call = f"```text\n{name}{signature(value)}\n```\n"
        return [title, call, *paragraphs(inspect.getdoc(value))]
    (source,) = ast.parse(inspect.getsource(value)).body
    rows = [[f"`{name}`", text] for name, text in members(value, source) if name[0] != "_"]
    listed = [table(["Member", "Meaning"], rows)] if rows else []
    return [title, *paragraphs(ast.get_docstring(source)), *listed]


def public() -> dict[str, Any]:
    """The functions of each module, and then its classes."""
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (taxisim, taxisim.theory)
        for name in sorted(module.__all__, key=str.swapcase)
    }


def page() -> str:
    parts = [heading("Python", "the docstrings"), "Every name that is not here is private.\n"]
    for name, value in public().items():
        for each in ({name: value} | (PARTS_OF_CITY if value is taxisim.City else {})).items():
            parts += entry(*each)
    return "\n".join(parts)
