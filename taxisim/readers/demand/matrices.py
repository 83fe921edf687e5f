"""Origin-destination matrices, with a row for each origin: as text, as a sheet, or as OMX."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from taxisim.base.arrays import Floats
from taxisim.base.errors import InputError, SettingError
from taxisim.base.notes import Notes
from taxisim.base.text import is_workbook
from taxisim.base.wording import counted
from taxisim.readers.tables.ids import are_repeats, ids_from_texts, positions
from taxisim.readers.tables.margins import is_total, is_value
from taxisim.readers.tables.table import Table, TableFile

HDF5_MARK = b"\x89HDF"


class Matrix(NamedTuple):
    origins: pa.Array
    destinations: pa.Array
    flows: Floats
    """NaN where a cell is empty."""
    notes: Notes


class _Row(NamedTuple):
    line: int
    label: str
    cells: pa.Array
    """With the label."""


def read_grid(file: TableFile) -> Matrix | None:
    """None if the table is not a matrix."""
    rows = [_Row(line, cells[0], pa.array(cells)) for line, cells in file.rows()]
    widths = [len(row.cells) for row in rows]
    width = max(widths, default=0)
    top = next((i for i, count in enumerate(widths) if count >= max(2, width - 1)), None)
    if top is None:
        return None
    matrix = _with_labels(file, rows[top], rows[top + 1 :]) or _bare(file, rows[top:])
    if matrix is not None and is_workbook(file.path):
        matrix.notes.warnings.extend(_blank_cells(file.path, matrix))
    return matrix


def _blank_cells(path: Path, matrix: Matrix) -> Iterator[str]:
    """A cell with an error reaches us as an empty one. An empty diagonal is usual."""
    own_row = positions(matrix.destinations, matrix.origins)
    blanks = np.argwhere(np.isnan(matrix.flows))
    if len(blanks := blanks[own_row[blanks[:, 1]] != blanks[:, 0]]):
        origin, destination = matrix.origins[blanks[0, 0]], matrix.destinations[blanks[0, 1]]
        yield (
            f"{path.name}: no flow was read from {counted(len(blanks), 'cell')}, first from "
            f"{origin} to {destination}. Such a cell is empty, or has an error like #DIV/0!."
        )


def _with_labels(file: TableFile, first: _Row, rows: list[_Row]) -> Matrix | None:
    """Ids along the top and down the side. R leaves out the corner between them."""
    top, line = first.cells.to_pylist(), first.line
    rows = [row for row in rows if (len(row.cells) > 1 or row.label in top)]
    rows = [row for row in rows if not is_total(row.label)]
    if not rows or not all(row.label for row in rows):
        return None
    down = _ids(file, [row.label for row in rows], [row.line for row in rows])
    has_corner = not top[0] or max(len(row.cells) for row in rows) <= len(top)
    labels = top[1:] if has_corner else top
    kept = [i for i, label in enumerate(labels) if not is_total(label)]
    if not kept or not all(labels):
        return None
    across = _ids(file, [labels[i] for i in kept], [line] * len(kept))
    shared = int((positions(across, down) >= 0).sum())
    if are_repeats(down).any() or are_repeats(across).any():
        return None
    if 2 * shared < min(len(across), len(down)) and top[0]:
        return None
    notes = Notes()
    if has_corner and is_value(top[0]):  # The top row could be flows, too.
        if not (pa.types.is_integer(down.type) and across.equals(down)):
            return None
        if (np.diff(np.asarray(down), prepend=0) <= 0).any():
            return None
        notes.warnings.append(f"{file.path.name}: the first row and column were taken as ids.")
    if shared < max(len(down), len(across)):
        notes.warnings.append(
            f"{file.path.name}: the matrix has {len(down):,} rows and {len(across):,} columns, and "
            f"only {shared:,} ids are among both. Is a part of it missing?"
        )
    return Matrix(down, across, _flows(file, rows, 1, len(labels))[:, kept], notes)


def _bare(file: TableFile, rows: list[_Row]) -> Matrix | None:
    """Numbers alone, or with ids along the top. Three columns are more likely a list of pairs."""
    width, top = len(rows[0].cells), rows[0].cells.to_pylist()
    if any(len(row.cells) != width for row in rows) or width == 3:
        return None
    if len(rows) == width + 1 and all(is_value(row.label) for row in rows[1:]):
        ids = ids_from_texts(top)
        if pa.types.is_integer(ids.type) and (np.diff(np.asarray(ids)) > 0).all():
            return Matrix(ids, ids, _flows(file, rows[1:], 0, width), Notes())
    if len(rows) != width or not all(is_value(cell) for cell in top):
        return None
    ids = pa.array(np.arange(1, width + 1))
    return Matrix(ids, ids, _flows(file, rows, 0, width), _numbered(file.path, width))


def _ids(file: TableFile, labels: list[str], lines: list[int]) -> pa.Array:
    return Table(file, pa.table({"the id": labels}), np.array(lines)).ids("the id")


def _flows(file: TableFile, rows: list[_Row], first: int, width: int) -> Floats:
    for row in rows:
        if len(row.cells) > first + width:
            raise InputError(
                f"{file.path}, {file.row_word} {row.line}: the row has {len(row.cells) - first} "
                f"flows, but there are {width} destinations."
            )
    parts = [row.cells[first : first + width] for row in rows]
    cells = [part for full in parts for part in (full, pa.repeat("", width - len(full)))]
    lines = np.repeat([row.line for row in rows], width)
    table = Table(file, pa.table({"the flow": pa.concat_arrays(cells)}), lines)
    return table.numbers("the flow", minimum=0, allow_missing=True).reshape(len(rows), width)


def _numbered(path: Path, count: int) -> Notes:
    return Notes(warnings=[f"{path.name} has no ids, so its rows were numbered from 1 to {count}."])


def read_omx(path: Path, name: str | None, lookup: str | None) -> Matrix:
    """The matrices are under /data, and lists of what their rows stand for under /lookup."""
    try:
        import h5py
    except ImportError:
        raise InputError(f'{path}: to read OMX files, pip install "taxisim[omx]".') from None
    try:
        with h5py.File(path, "r") as file:
            matrices = {key: m for key, m in file.get("data", {}).items() if _rank(m) == 2}
            if not matrices:
                raise InputError(f"{path}: this HDF5 file is not OMX: it has no matrix in /data.")
            name = _choose(path, "matrix", name, list(matrices))
            flows = _omx_flows(path, name, matrices[name])
            lookups = {key: ids for key, ids in file.get("lookup", {}).items() if _rank(ids) == 1}
            ids = _omx_ids(path, {key: ids[()] for key, ids in lookups.items()}, lookup, len(flows))
    except OSError:
        raise InputError(
            f"{path}: the OMX file is damaged, or is compressed with something other than zlib."
        ) from None
    notes = Notes(details=[f"{path.name}: the OMX matrix {name}."])
    if ids is None:
        ids, notes = pa.array(np.arange(1, len(flows) + 1)), notes + _numbered(path, len(flows))
    return Matrix(ids, ids, flows, notes)


def _rank(node: Any) -> int:
    return len(getattr(node, "shape", None) or ())


def _choose(path: Path, key: str, given: str | None, names: list[str]) -> str:
    if given in names or (given is None and len(names) == 1):
        return given or names[0]
    raise SettingError(f"demand.{key}", f"should name one of those in {path}: {', '.join(names)}.")


def _omx_flows(path: Path, name: str, matrix: Any) -> Floats:
    if matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "iuf":
        raise InputError(f"{path}: {name} should be a square matrix of numbers.")
    stored = matrix[()]
    flows: Floats = stored.astype(np.float64)
    missing = np.ravel(matrix.attrs.get("NA", []))
    if missing.dtype.kind in "iuf":
        flows[np.isin(stored, missing.astype(stored.dtype))] = np.nan
    for row, column in np.argwhere((flows < 0) | np.isinf(flows))[:1]:
        place = f"{path}, row {row + 1} and column {column + 1} of {name}"
        raise InputError(f"{place}: the flow {flows[row, column]:g} is negative or not finite.")
    return flows


def _omx_ids(path: Path, lookups: dict[str, Any], given: str | None, count: int) -> pa.Array | None:
    """A lookup that repeats values groups the zones, into districts for example."""
    usable = {
        name: ids_from_texts([_text(value) for value in values.tolist()])
        for name, values in lookups.items()
        if len(values) == count and (name == given or len(np.unique(values)) == count)
    }
    if not usable and given is None:
        return None
    names = list(usable)
    if given is None:
        names = [n for n in names if re.search(r"(?i)zone|taz|^no$|^id$", n)] or names
    return usable[_choose(path, "lookup", given, names)]


def _text(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()
