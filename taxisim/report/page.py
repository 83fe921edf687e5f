"""`report.html` and its figures."""

import base64
import json
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from taxisim.agents.idle.learned.table import has_values, read_values
from taxisim.base.errors import InputError
from taxisim.base.json_text import to_json
from taxisim.base.new_files import write_file
from taxisim.config.yaml_text import yaml_document
from taxisim.report.answer import Answer, answer_of
from taxisim.report.basis import basis
from taxisim.report.figures.alt_text import read_off
from taxisim.report.figures.style import Picture, default_style, stack_panels
from taxisim.report.files import figure_bytes, render_page, save_figure
from taxisim.report.learned import about_values, pictures
from taxisim.report.outline import PLAN_FIGURES, Item, Part, items_of, leading_figures, parts_of
from taxisim.report.study import Study
from taxisim.report.tables import Table
from taxisim.store.results import Results, open_results

PAGE, FIGURES = "report.html", "figures"
_FORMATS = ("png", "pdf")
_PIXELS_AN_INCH = 100
_WIDE_INCHES = 6.5
_FIGURE_ON_PAGE = re.compile(r'<figure data-taxisim-figure="([a-z0-9_-]+)"')


@dataclass(frozen=True)
class _Shown:
    name: str
    title: str
    caption: str
    alt: str
    width: int
    is_wide: bool
    png: str
    narrow_png: str | None
    """For a phone, if the figure has panels side by side."""


@dataclass
class _Section:
    part: Part
    figures: list[_Shown] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)


def write_report(
    results_or_folder: Results | str | os.PathLike[str], out: str | os.PathLike[str] | None = None
) -> Path:
    """Write `report.html`, and its figures as PNG and PDF in `figures/`. Returns the page's path.

    `out` is the folder for them: by default that of the results. No simulation runs.
    The file of `learn` can take the place of results. Its report goes into NAME-report beside it.
    """
    results = results_or_folder
    if not isinstance(results, Results) and has_values(path := Path(results)):
        return _write_values(path, Path(out or path.with_name(f"{path.stem}-report")))
    if not isinstance(results, Results):
        results = open_results(results)
    folder = results.folder if out is None else Path(out)
    if folder is None:
        raise InputError("These results are in memory alone. Give write_report a folder as out.")
    study, page = Study(results), folder / PAGE
    earlier = figure_files(page)
    with default_style():
        sections = [_section(p, items_of(study, p), folder / FIGURES) for p in parts_of(study)]
    write_file(page, _render(study, sections))
    for stale in set(earlier) - set(figure_files(page)):
        with suppress(OSError):
            stale.unlink()
    return page


def _write_values(path: Path, folder: Path) -> Path:
    table, nodes = read_values(path)
    with default_style():
        section = _section(Part("values", "Values", ()), pictures(table, nodes), folder / FIGURES)
    nothing = dict.fromkeys(("about", "leading", "pair", "basis", "details", "config"))
    page = render_page(
        "template",
        name=path.stem,
        answer=Answer(about_values(table)),
        sections=[section],
        summary=[f"Learned with the seed {table.about.seed}."],
        **nothing | {"inputs": {}, "versions": {}},
    )
    write_file(folder / PAGE, page)
    return folder / PAGE


def figure_files(page: Path) -> list[Path]:
    """The files of the figures on a page. Empty if there is no such page."""
    try:
        names = _FIGURE_ON_PAGE.findall(page.read_text("utf-8", "replace"))
    except OSError:
        return []
    return [page.parent / FIGURES / f"{name}.{kind}" for name in names for kind in _FORMATS]


def _section(part: Part, items: Iterable[Item], folder: Path) -> _Section:
    section = _Section(part)
    for item in items:
        if isinstance(item, Picture):
            section.figures.append(_save(item, folder))
        elif isinstance(item, Table):
            section.tables.append(item)
        else:
            section.hints.append(item)
    return section


def _save(picture: Picture, folder: Path) -> _Shown:
    figure, inches = picture.figure, picture.figure.get_figwidth()
    alt = f"{picture.alt} {read_off(figure)}".strip()
    png, _ = (save_figure(figure, folder / f"{picture.name}.{kind}") for kind in _FORMATS)
    is_wide = inches > _WIDE_INCHES
    narrow = figure_bytes(figure, "png") if is_wide and stack_panels(figure) else b""
    return _Shown(
        picture.name,
        picture.title,
        picture.caption,
        alt,
        round(inches * _PIXELS_AN_INCH),
        is_wide,
        base64.b64encode(png).decode(),
        base64.b64encode(narrow).decode() or None,
    )


def _take_leading_figures(study: Study, sections: list[_Section]) -> list[_Shown]:
    shown = {figure.name: (figure, each) for each in sections for figure in each.figures}
    names = list(filter(shown.__contains__, leading_figures(study)))
    taken = [shown[name] for name in names[: 2 if names[:2] == PLAN_FIGURES else 1]]
    for figure, section in taken:
        section.figures.remove(figure)
    return [figure for figure, _ in taken]


def _render(study: Study, sections: list[_Section]) -> bytes:
    manifest, leading = study.results.manifest, _take_leading_figures(study, sections)
    notes = manifest.get("notes", {})
    config = json.loads(to_json(manifest.get("config")))
    return render_page(
        "template",
        name=manifest.get("name") or "Results",
        about=study.setting("about"),
        answer=answer_of(study),
        leading=leading[0] if len(leading) == 1 else None,
        pair=leading if len(leading) > 1 else [],
        basis=basis(study),
        sections=[each for each in sections if each.figures or each.tables or each.hints],
        summary=notes.get("summary", ()),
        details=notes.get("details", ()),
        inputs=manifest.get("inputs", {}),
        config=yaml_document(config, compact=True),
        versions=manifest.get("versions", {}),
    )
