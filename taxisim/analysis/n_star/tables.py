"""The tables of `find-nstar`: `nstar` by point, `fleets` by size, and `curve` by wait."""

from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa

from taxisim.analysis.ensemble import Estimate, mean_interval
from taxisim.analysis.n_star.answer import BRACKETED, HORIZON_TOO_SHORT, Answer
from taxisim.analysis.n_star.growth import Ensemble
from taxisim.analysis.n_star.search import Surveyed
from taxisim.analysis.n_star.sentences import sentences
from taxisim.config.axes import Label
from taxisim.config.features import FORMS

Labels = dict[str, Label]
Row = dict[str, Any]

_PHASES = {0.0: "undersaturated", 0.5: "critical", 1.0: "oversaturated"}


def _number(name: str, unit: str | None = None) -> pa.Field:
    return pa.field(name, pa.float64(), metadata={"unit": unit} if unit else None)


def _interval(name: str, unit: str | None = None) -> list[pa.Field]:
    return [_number(name + ending, unit) for ending in ("", "_low", "_high")]


def _texts(*names: str) -> list[pa.Field]:
    return [pa.field(name, pa.string()) for name in names]


_COSTS = {
    "cost_per_day": "currency/day",
    "cost_per_ride": "currency",
    "subsidy_per_ride": "currency",
}
_NSTAR = [
    *_interval("n_star", "taxis"),
    _number("settled_wait", "s"),
    *_interval("n_onset", "taxis"),
    _number("horizon", "s"),
    *_interval("wait_at_n_star", "s"),
    *(_number(name, unit) for name, unit in _COSTS.items()),
    _number("target_wait", "s"),
    *_interval("n_target", "taxis"),
    _number("share_abandoned_at_target", "share"),
    *_interval("n_star_peak", "taxis"),
    _number("peak_hour", "s"),
    _number("period", "s"),
    _number("n_jam", "taxis"),
    *(_number(f"bound_{name}", "taxis") for name in FORMS),
    *_texts("n_star_low_basis", "way_to_target", "status", "method", "stopped_by", "message"),
]
_FLEETS = [
    pa.field("fleet_size", pa.int64(), metadata={"unit": "taxis"}),
    pa.field("replicates", pa.int64()),
    *_interval("mean_wait", "s"),
    _number("share_abandoned", "share"),
    *_interval("omega0"),
    _number("share_runaway", "share"),
    _number("measured_exponent"),
    _number("growth_exponent"),
    *_texts("start", "phase"),
]
_CURVE = [
    *_interval("taxis", "taxis"),
    _number("settled_wait", "s"),
    pa.field("backlog", pa.int64(), metadata={"unit": "requests"}),
]


def result_tables(searches: Sequence[tuple[Labels, Surveyed]]) -> dict[str, pa.Table]:
    points = [(labels, _point(surveyed.answer)) for labels, surveyed in searches]
    fleets = [(labels, row) for labels, surveyed in searches for row in _fleet_rows(surveyed)]
    curve = [
        (labels, _columns("taxis", at.taxis) | {"settled_wait": at.wait, "backlog": at.backlog})
        for labels, surveyed in searches
        for at in surveyed.answer.critical.curve
    ]
    axes = pa.Table.from_pylist([labels for labels, _ in searches]).schema
    return {
        name: pa.Table.from_pylist(
            [a | b for a, b in rows],
            pa.schema([*axes, *(f for f in fields if f.name not in axes.names)]),
        )
        for name, rows, fields in [
            ("nstar", points, _NSTAR),
            ("fleets", fleets, _FLEETS),
            ("curve", curve, _CURVE),
        ]
    }


def _columns(name: str, estimate: Estimate) -> Row:
    return dict(zip((name, f"{name}_low", f"{name}_high"), estimate, strict=True))


def _point(answer: Answer) -> Row:
    row = {
        **_columns("n_star", answer.critical.n_star),
        **_columns("n_onset", answer.n_onset),
        **_columns("wait_at_n_star", answer.wait_at_n_star),
        **{f"bound_{name}": taxis for name, taxis in answer.bounds.items()},
        **{name: answer.costs.get(name) for name in _COSTS},
        "horizon": answer.horizon,
        "n_star_low_basis": answer.critical.low_basis,
        "settled_wait": answer.critical.curve[-1].wait if answer.critical.curve else None,
        "period": answer.period,
        "n_jam": answer.n_jam,
        "way_to_target": answer.way_to_target,
        "status": answer.critical.status,
        "method": answer.method,
        "stopped_by": answer.critical.stopped_by,
        "message": "\n".join(sentences(answer)),
    }
    if answer.target is not None:
        row |= {"target_wait": answer.target.wait, **_columns("n_target", answer.target.fleet)}
        row["share_abandoned_at_target"] = answer.target.share_abandoned
    if answer.peak is not None:
        row |= {"peak_hour": answer.peak.start}
        row |= _columns("n_star_peak", answer.peak.critical.n_star)
    return row


def _fleet_rows(surveyed: Surveyed) -> list[Row]:
    rows = [
        *(_empty_start(fleet, surveyed.answer) for fleet in surveyed.fleets),
        *_probed(surveyed),
    ]
    return sorted(rows, key=lambda row: (row["fleet_size"], row["start"]))


def _is_in_bracket(size: int, answer: Answer) -> bool:
    """Then nothing is known of its phase."""
    _, low, high = answer.critical.n_star
    return answer.critical.status == BRACKETED and (low or 0) <= size <= (high or 0)


def _mostly_lasts(fleet: Ensemble, exponent: float) -> bool:
    """One run that tips over can make the mean wait grow, while the others stay steady."""
    if fleet.ran_away.mean() > 0.5:
        return False
    return exponent < 1 or not fleet.lasting().is_growing


def _phase(fleet: Ensemble, exponent: float | None, answer: Answer) -> str | None:
    """A run of finite length can look otherwise than its fleet is; the phase then says so."""
    _, low, high = answer.critical.n_star
    if exponent is None or answer.loses_riders or _is_in_bracket(fleet.size, answer):
        return None
    if low is not None and fleet.size < low:
        return "metastable" if _mostly_lasts(fleet, exponent) else "oversaturated"
    if high is not None and fleet.size > high and exponent > 0:
        return "settling"
    return _PHASES[exponent]


def _empty_start(fleet: Ensemble, answer: Answer) -> Row:
    measured = fleet.exponent
    exponent = None if measured is None else min(_PHASES, key=lambda power: abs(power - measured))
    return {
        "fleet_size": fleet.size,
        "start": "empty",
        "replicates": len(fleet.rows),
        **_columns("mean_wait", fleet.mean_wait),
        "share_abandoned": fleet.share_abandoned.value,
        **_columns("omega0", fleet.omega0),
        "share_runaway": fleet.share_runaway,
        "measured_exponent": measured,
        "growth_exponent": exponent,
        "phase": _phase(fleet, exponent, answer),
    }


def _probed(surveyed: Surveyed) -> Iterator[Row]:
    """omega0 keeps its sign here: below 0, the fleet clears a backlog."""
    probed, n_star = surveyed.probed, surveyed.answer.critical.n_star
    if probed is None or surveyed.answer.critical.status == HORIZON_TOO_SHORT:
        return
    for size, capacities in dict(zip(probed.sizes, probed.capacities, strict=True)).items():
        exponent = 1.0 if n_star.low is None or size < n_star.low else 0.5
        if n_star.high is not None and size > n_star.high:
            exponent = 0.0
        is_known = not _is_in_bracket(size, surveyed.answer)
        yield {
            "fleet_size": size,
            "start": "backlog",
            "replicates": 1,
            **_columns("omega0", mean_interval(((1 - capacities) / 2).tolist())),
            "growth_exponent": exponent if is_known else None,
            "phase": _PHASES[exponent] if is_known else None,
        }
