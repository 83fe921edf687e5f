"""The tables of `compare`, and each row's config."""

import json
import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from taxisim.analysis.compare.floor import Floors
from taxisim.analysis.compare.rows import Result
from taxisim.analysis.compare.verdict import description, row_sentences, verdict
from taxisim.analysis.service import tables
from taxisim.analysis.service.config_file import file_name, write_config
from taxisim.analysis.service.days import average_day
from taxisim.analysis.service.energy import energy_tables
from taxisim.analysis.service.riders import no_ride_rows
from taxisim.analysis.service.words import promise_text
from taxisim.store.columns import Row


class Ranking:
    """The rows of one point. The first that is added is the config's own."""

    def __init__(
        self,
        labels: Row,
        floors: Floors,
        tuning_days: Sequence[str],
        out: str | os.PathLike[str] | None,
    ) -> None:
        self._point = labels
        self._labels = {"swept_policy" if k == "policy" else k: v for k, v in labels.items()}
        self._floors, self._tuning_days, self._out = floors, tuning_days, out
        self._rows: list[tuple[Result, Row]] = []

    def add(self, result: Result) -> Row:
        result, least = self._above_its_floor(result)
        own, before = self._rows[0][0] if self._rows else result, result.builds_on
        row = self._labels | {
            "policy": result.rung.name,
            **tables.answer_row(result.finding),
            "n_average_day": average_day(result.finding.sizing.days),
            "taxis_saved": _saving(own, result),
            "saved_by_step": before and _saving(before, result),
            "least_fleet": least,
            "foresight": result.foresight,
            "step": len(self._rows),
            "builds_on": before and before.rung.name,
            "description": description(result, own),
            "settings": json.dumps(result.settings, ensure_ascii=False),
            "config": self._write(result),
            "message": "\n".join(row_sentences(result)),
        }
        self._rows.append((result, row))
        return row

    def tables(self) -> dict[str, list[Row]]:
        ranked = sorted(self._rows, key=lambda pair: _rank(pair[0]))
        floors = {row["policy"]: row["least_fleet"] for _, row in ranked}
        said = verdict([result for result, _ in ranked], floors, self._tuning_days)
        rows = [row for _, row in ranked]
        found = {"compare": [rows[0] | {"message": "\n".join(said)}, *rows[1:]]}
        for result, _ in ranked:
            labels, finding = self._labels | {"policy": result.rung.name}, result.finding
            for name, details in {
                "compare_hours": tables.over_time(finding, "hours"),
                "compare_areas": finding.areas,
                "compare_trip_lengths": finding.trip_lengths,
                "compare_days": tables.by_day(finding),
                **{f"compare_{k}": v for k, v in energy_tables(finding.sizing.shown).items()},
            }.items():
                found.setdefault(name, []).extend(labels | row for row in details)
            for row in no_ride_rows(finding.sizing.shown):
                found.setdefault("compare_no_stop", []).append(labels | row)
        return found

    def _above_its_floor(self, result: Result) -> tuple[Result, int | None]:
        """Theory rules out the part of an interval that lies below the least fleet."""
        finding, answer = result.finding, result.finding.sizing.answer
        if not finding.sizing.shown:
            return result, None
        least = self._floors.of(finding)
        if answer is None:
            return result, least
        least = min(least, answer.fleet)  # It is of one run, which may have been a busy one.
        sizing = replace(finding.sizing, answer=answer._replace(low=max(answer.low or 1, least)))
        return replace(result, finding=replace(finding, sizing=sizing)), least

    def _write(self, result: Result) -> str | None:
        sizing, written = result.finding.sizing, result.written
        if self._out is None or not (shown := sizing.shown):
            return None
        about = [f'The policy "{result.rung.name}", for {promise_text(result.finding.promise)}.']
        repeating: Row = {"fleet.size": shown[0].size}
        if result.fleet is not None:
            runs = len(shown) // max(1, len(sizing.days))
            repeating |= {"seed": shown[0].seed, "replicates": runs}
            about.append("`taxisim run` repeats the runs that confirmed its fleet.")
            if self._tuning_days:
                repeating["demand.days"] = tuple(day.date for day in sizing.days)
                about.append("Its demand.days are those that the fleet was sized on.")
        if result.controller and not getattr(written.policy, "controller", None):
            about.append("It needs its controller: taxisim.run(config, controller=...).")
        stem = result.rung.name
        stem = stem.replace("%", "").replace(" +", "") if result.rung.is_built_in else stem
        name = file_name(f"policy {stem}", self._point)
        write_config(Path(self._out, name), written.changed(repeating), about)
        return name


def _rank(result: Result) -> tuple[float, float]:
    return result.cost or math.inf, result.fleet or math.inf


def _saving(before: Result, after: Result) -> int | None:
    return before.fleet - after.fleet if before.fleet and after.fleet else None
