"""Linear and integer programs, built from named blocks and solved by HiGHS."""

import ctypes
import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from taxisim.base.arrays import Bools, Floats, Int64s

_FEW_COLUMNS, _COLUMNS_KEPT, _NODES, _GAP = 200, (60, 600), 30, 0.003
"""Limits in work and not in time, so that a search that is resumed makes the same choices."""


class Program:
    """Blocks of variables and of rows, by name."""

    def __init__(self) -> None:
        self._columns: dict[str, Floats] = {}
        self._rows: list[tuple[dict[str, Any], Floats, Floats]] = []

    def add(self, name: str, costs: Floats, least: Floats | float = 0, whole: bool = False) -> None:
        self._columns[name] = np.array(np.broadcast_arrays(costs.ravel(), least, whole), float)

    def require(self, least: Any = -math.inf, most: Any = math.inf, **terms: Any) -> None:
        blocks = {name: sparse.csr_array(block) for name, block in terms.items()}
        zeros = np.zeros(next(iter(blocks.values())).shape[0])
        self._rows.append((blocks, zeros + least, zeros + most))

    def relaxed(self) -> Any:
        """With fractions allowed."""
        (costs, lowest, _), (rows, least, most) = self._variables, self._constraints
        equal = least == most
        below, above = ~equal & np.isfinite(most), ~equal & np.isfinite(least)
        return linprog(
            costs,
            sparse.vstack([rows[below], -rows[above]]),
            np.append(most[below], -least[above]),
            rows[equal],
            most[equal],
            np.column_stack([lowest, np.full(len(costs), np.inf)]),
        )

    def solve(self, name: str, favourites: Bools | None = None) -> Int64s | None:
        """The block `name`, the first one. Of its many variables, only the promising are tried."""
        if not (relaxed := self.relaxed()).success:
            return None
        count = self._columns[name].shape[1]
        costs, _, whole = self._variables
        rank = relaxed.lower.marginals[:count].round(9).argsort(kind="stable").argsort()
        for enough in _COLUMNS_KEPT if count > _FEW_COLUMNS else [count]:
            kept = np.ones(len(costs), bool)
            kept[:count] = (rank < enough) | (relaxed.x[:count] > 1e-9)
            kept[:count] |= False if favourites is None else favourites
            if (found := self._integer(kept, whole > 0)) is not None:
                return found[:count].round().astype(np.int64)
        return None

    def settle(self, name: str) -> None:
        """Fixes a small block at its best whole values, with fractions allowed in all others."""
        is_own = np.concatenate([[key == name] * c.shape[1] for key, c in self._columns.items()])
        if (found := self._integer(np.ones(len(is_own), bool), is_own)) is not None:
            values = found[is_own].round()
            self.require(values, values, **{name: np.eye(len(values))})

    def _integer(self, kept: Bools, whole: Bools) -> Floats | None:
        (costs, lowest, _), (rows, least, most) = self._variables, self._constraints
        with _quietly():
            found = milp(
                costs[kept],
                constraints=LinearConstraint(rows[:, kept], least, most),
                integrality=whole[kept],
                bounds=Bounds(lowest[kept]),
                options={"node_limit": _NODES, "mip_rel_gap": _GAP},
            )
        if found.x is None:
            return None
        values = np.zeros(len(costs))
        values[kept] = found.x
        return values

    @property
    def _variables(self) -> Floats:
        return np.hstack(list(self._columns.values()))

    @property
    def _constraints(self) -> tuple[Any, Floats, Floats]:
        blocks = [
            [
                terms.get(name, sparse.csr_array((len(least), columns.shape[1])))
                for name, columns in self._columns.items()
            ]
            for terms, least, _ in self._rows
        ]
        least, most = (np.concatenate([row[end] for row in self._rows]) for end in (1, 2))
        return sparse.block_array(blocks, format="csr"), least, most


@contextmanager
def _quietly() -> Iterator[None]:
    """HiGHS prints lines for debugging, which no option stops and which would spoil `--json`."""
    with ExitStack() as undo:
        with suppress(OSError):
            undo.callback(os.close, nowhere := os.open(os.devnull, os.O_WRONLY))
            undo.callback(os.close, kept := os.dup(1))
            undo.callback(os.dup2, kept, 1)
            undo.callback(ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush, None)
            os.dup2(nowhere, 1)
        yield
