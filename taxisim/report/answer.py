"""What the page says first: the answer, and the reasons to doubt it."""

import re
from dataclasses import dataclass, field

from taxisim.analysis.n_star.sentences import ON_AVERAGE
from taxisim.base.arrays import spread
from taxisim.base.wording import listed
from taxisim.config.agents import AgentsScenario
from taxisim.report.basis import travel_time_caveats
from taxisim.report.means import price_notes, rider_sentences
from taxisim.report.plan_answer import plan_opening, plan_tiles
from taxisim.report.run_answer import one_wait, range_of_waits, run_tiles, smallest_in_time
from taxisim.report.service_answer import sized_opening, sized_tiles
from taxisim.report.settings import capitalised
from taxisim.report.sized import SEARCHES, leading_points, sized_points
from taxisim.report.study import (
    Point,
    Study,
)
from taxisim.report.words import Row, Tile, estimate, left_out, with_interval
from taxisim.store.writer import outdated

_MOST_POINTS = 50
_WARNING = "Warning: "
_SECTIONS = "|".join(AgentsScenario.model_fields)
_FOR_USERS = re.compile(rf"`|(?<= )--[a-z]|(?<= )({_SECTIONS})\.(?!csv|parquet)[a-z_]+")
_N_STAR = (
    "N* is the smallest fleet that keeps up: with fewer taxis, a queue of riders never clears."
)


@dataclass(frozen=True)
class Statement:
    """What a command said of one point."""

    point: str
    lines: list[str]


@dataclass
class Answer:
    opening: list[str]
    """The headline, and what has to be read with it."""
    tiles: list[Tile] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)
    """What the opening would say of keys and flags, for whoever runs taxisim."""
    warnings: list[str] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)


def answer_of(study: Study) -> Answer:
    """Warnings are gathered at the top. A statement leaves out what has been said above it."""
    answer = _of_size(study) or _of_search(study) or _of_runs(study)
    points_warned: dict[str, list[str]] = {}
    for statement in answer.statements:
        for line in filter(lambda line: line.startswith(_WARNING), statement.lines):
            points_warned.setdefault(line, []).append(statement.point)
    own = [
        (f"for {listed(points, 3)}, " if all(points) else "") + line.removeprefix(_WARNING)
        for line, points in points_warned.items()
    ]
    answer.warnings = list(dict.fromkeys([*travel_time_caveats(study), *own, *alerts(study)]))
    said = {*answer.opening, *answer.warnings}
    if len(answer.statements) == 1:
        said |= points_warned.keys()
    answer.statements = [
        Statement(each.point, kept)
        for each in answer.statements
        if (kept := [line for line in each.lines if line not in said])
    ]
    parts = [_without_advice(line) for line in answer.opening]
    answer.opening = [plain for plain, _ in parts if plain]
    answer.advice = [advice for _, advice in parts if advice]
    return answer


def _without_advice(line: str) -> tuple[str, str]:
    """A line up to the first clause that names a config key, a flag or a command, and the rest."""
    found = _FOR_USERS.search(line)
    ends = [end.start() for end in re.finditer(r"[.:] ", line[: found.start() if found else 0])]
    if not ends:
        return line, ""
    advice = line[ends[-1] + 2 :]
    return f"{line[: ends[-1]]}.", advice if _FOR_USERS.match(f" {advice}", 1) else capitalised(
        advice
    )


def _statements(named_rows: list[tuple[str, Row]]) -> list[Statement]:
    return [
        Statement(name, (row["message"] or "").splitlines())
        for name, row in spread(named_rows, _MOST_POINTS)
    ]


def _of_n_star(study: Study, heading: str = "") -> list[Statement]:
    answered = [point for point in study.points if point.answer]
    return _statements([(", ".join(filter(None, [heading, p.name])), p.answer) for p in answered])


def _of_size(study: Study) -> Answer | None:
    """The folder's other answers follow under their commands' names."""
    if not (points := leading_points(study)):
        return None
    statements = _statements([(sized.point.name, sized.answer) for sized in points])
    statements += _statements(
        [
            (f"{other} {each.point.name}".strip(), each.answer)
            for other in SEARCHES
            if other != points[0].command
            for each in sized_points(study, other)
        ]
    )
    statements += _of_n_star(study, "find-nstar") if "nstar" in study.results else []
    if points[0].command == "plan":
        opening = [*plan_opening(points), *_cut(len(points))]
        return Answer(opening, plan_tiles(points), statements=statements)
    opening = [*sized_opening(study, points), *_cut(len(points))]
    return Answer(opening, sized_tiles(study, points), statements=statements)


def _of_search(study: Study) -> Answer | None:
    """Also of a sweep over fleet sizes, if it shows an N* for steady demand."""
    answered = [point for point in study.points if point.answer]
    shows_n_star = any(point.n_star for point in answered) and not study.varies
    if not answered or not ("nstar" in study.results or shows_n_star):
        return None
    statements = _of_n_star(study)
    if len(answered) == 1:
        opening = statements[0].lines[: 2 if study.varies else 1]
        return Answer([*opening, _N_STAR], statements=statements)
    opening = _range_of_n_star(answered, study.doubt_of_n_star)
    opening += [ON_AVERAGE] if study.varies else []
    return Answer([*opening, _N_STAR, *_cut(len(answered))], statements=statements)


def _cut(points: int) -> list[str]:
    return [left_out(_MOST_POINTS, points, "points' statements").strip()][: points > _MOST_POINTS]


def _range_of_n_star(points: list[Point], doubt: str) -> list[str]:
    estimates = [(estimate(point.answer, "n_star"), point.name) for point in points]
    found = [pair for pair in estimates if pair[0].value or (pair[0].low and pair[0].high)]
    found.sort(key=lambda pair: pair[0].value or pair[0].high or 0)
    if not found:
        return [f"No N* was found for any of the {len(points):,} points. Each says why below."]
    (least, smallest), (most, largest) = found[0], found[-1]
    lines = [f"N* is {with_interval(least)} taxis ({smallest})."]
    if len(found) > 1:
        ends = (with_interval(e) if e.value else f"({with_interval(e)})" for e in (least, most))
        lines = [
            "N* goes from {} to {} taxis, with {}.".format(*ends, doubt),
            f'It is least for "{smallest}", and greatest for "{largest}".',
        ]
    if missing := len(points) - len(found):
        lines.append(f"No N* was found for {missing:,} of the {len(points):,} points.")
    return lines


def _of_runs(study: Study) -> Answer:
    fleets = [fleet for point in study.points for fleet in point.fleets]
    hint = "`taxisim size CONFIG` finds the smallest fleet that picks riders up in time."
    if not study.varies or study.setting("model") == "macro":
        hint = "`taxisim find-nstar CONFIG` finds the critical fleet size N*."
    statements = [Statement("", [*smallest_in_time(study), *study.remarks, hint])]
    if not study.varies or any(point.n_star for point in study.points):
        statements += _of_n_star(study, "N*")
    if len(fleets) != 1:
        statements[0].lines[:0] = price_notes([fleet.means for fleet in fleets], study.results)
        return Answer(range_of_waits(fleets), statements=statements)
    lines = one_wait(fleets[0]) + rider_sentences(fleets[0].means, study.results, fleets[0].means)
    return Answer(lines, run_tiles(study, fleets[0]), statements=statements)


def alerts(study: Study) -> list[str]:
    """What makes the results incomplete or doubtful."""
    manifest = study.results.manifest
    found = [
        f"`{command}` has not finished here, so runs are missing. The same command resumes it."
        for command in manifest["unfinished"]
    ]
    if manifest.get("failures"):
        found.append("Some runs failed and are missing here. manifest.json says why.")
    found += [
        f"Outdated: {outdated(name)}"
        for name, entry in manifest["tables"].items()
        if entry.get("outdated")
    ]
    fleets = [fleet for point in study.points for fleet in point.fleets]
    if study.setting("model") != "macro" and any(len(f.runs.rows) == 1 for f in fleets):
        found.append("Means of a single run have no interval. Set replicates to 2 or more.")
    if not all(fleet.runs.can_tell for fleet in fleets):
        found.append(
            "Some series are too short to tell whether a fleet is oversaturated, so their mean "
            "waits may depend on the horizon without being marked."
        )
    return [*found, *manifest.get("notes", {}).get("warnings", ()), *manifest.get("warnings", ())]
