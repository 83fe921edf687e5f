"""Renders figures and pages, and writes each file whole or not at all."""

import io
import warnings
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from taxisim.base.new_files import write_file

_DOTS_AN_INCH = 170
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def save_figure(figure: Figure, path: Path) -> bytes:
    """In the format of its suffix. The layout is worked out once, for all formats."""
    content = figure_bytes(figure, path.suffix[1:].lower())
    figure.set_layout_engine("none")
    write_file(path, content)
    return content


def figure_bytes(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        # A letter that the font lacks shows as a box, and the page has the text in full.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format=kind, dpi=_DOTS_AN_INCH, metadata=_UNDATED.get(kind))
    return buffer.getvalue()


def page_source(folder: str, name: str) -> str:
    """A template, script or style sheet. `folder` is within this package."""
    return resources.files("taxisim.report").joinpath(*folder.split("/"), name).read_text("utf-8")


def render_page(folder: str, **values: Any) -> bytes:
    """The folder's template with its style sheet. All values are escaped as text."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(page_source(folder, "page.html.jinja"))
    page = template.render(style=page_source(folder, "style.css"), **values)
    return page.encode(errors="backslashreplace")
