"""The answer of `compare` at one point, in a planner's words."""

import math
from collections.abc import Iterator, Sequence

from taxisim.analysis.compare.ladder import BASELINE, OWN
from taxisim.analysis.compare.rows import Result
from taxisim.analysis.compare.who_pays import who_pays
from taxisim.analysis.ensemble import mean_interval
from taxisim.analysis.service import sentences
from taxisim.analysis.service.areas import unjudged_areas
from taxisim.analysis.service.costs import of_scenario
from taxisim.analysis.service.days import day_sentences
from taxisim.analysis.service.no_fleet import why_not
from taxisim.analysis.service.words import about, promise_text
from taxisim.base.wording import counted, day_name, listed, percent
from taxisim.config.experiment import overlap
from taxisim.config.features import RIDERS_ARE_SELECTED, in_force

FORESIGHT = "reads the whole window's demand in advance, which no operator can"


def description(row: Result, own: Result) -> str | None:
    """Its dispatcher and idle policy, and whatever else it has that the config has not."""
    scenario = row.written
    if row.error or scenario.model != "agents":
        return None
    usual, policy = set(in_force(own.written)) - {RIDERS_ARE_SELECTED}, scenario.policy
    features = [policy.dispatcher, policy.idle_policy] + [
        feature
        for feature in in_force(scenario, row.controller is not None)
        if feature not in usual or any(overlap(a, b) for a in feature.keys for b in row.settings)
    ]
    text = "; ".join(dict.fromkeys(feature.words for feature in features))
    return f"{text[0].upper()}{text[1:]}."


def row_sentences(row: Result) -> Iterator[str]:
    finding = row.finding
    if row.fleet is None:
        yield _why_not(row)
    else:
        yield sentences.headline(finding)
        yield from of_scenario(finding.figures, finding.scenario, row.fleet)
        yield from sentences.fleet_and_riders(finding)
        yield from _cautions(row)
        yield from sentences.confirmation(finding)
    if row.foresight:
        yield f"This policy {FORESIGHT}."
    yield from sentences.input_caveats(finding)


def verdict(
    rows: Sequence[Result], floors: dict[str, int | None], tuning_days: Sequence[str]
) -> Iterator[str]:
    """`rows` are best first."""
    best, own = rows[0], next(row for row in rows if row.rung.name == OWN)
    finding, found = best.finding, [row for row in rows if row.fleet is not None]
    yield from sentences.one_day(finding)
    if not found:
        yield f"Under no policy was a fleet found that picks up {promise_text(finding.promise)}."
        yield from _problems(rows)
        yield from sentences.input_caveats(finding)
        return
    usual = next((row for row in found if row.rung.name in (OWN, BASELINE)), own)
    headline = sentences.fleet_sentence(finding)
    yield f"With {_name(best)}, {headline[0].lower()}{headline[1:]} {_against(best, usual)}".strip()
    yield from _costs(best, usual, found)
    yield from day_sentences(finding)
    yield from sentences.fleet_and_riders(finding)
    yield from sentences.input_caveats(finding)
    if usual is not own and own.fleet:
        roams = own.written.model == "agents" and own.written.policy.idle_policy.roams
        but = ", but its vacant taxis roam at random, which flatters any saving" * roams
        yield f"The config's own policy needs {_fleet(own)}{but}."
    if usual.fleet and best.fleet != usual.fleet:
        yield who_pays(best.finding, usual.finding, _name(usual))
    if rivals := [_name(row) for row in found[1:] if not (row.same_as or _differ(best, row))]:
        yield f"The runs cannot tell {_name(best)} from {listed(rivals)}."
    if best.foresight:
        yield f"The policy {_name(best)} {FORESIGHT}."
    yield from _without_extras(found, own, usual)
    yield from _floors(best, own, floors)
    yield from _problems(rows)
    yield from sentences.thin_periods(finding)
    yield from unjudged_areas(finding)
    yield _confirmation(best, tuning_days)
    yield sentences.scope(finding)


def _costs(best: Result, usual: Result, found: Sequence[Result]) -> Iterator[str]:
    if not best.cost or best.fleet is None:
        return
    yield from of_scenario(best.finding.figures, best.finding.scenario, best.fleet)
    said = "The policies are ranked by cost."
    if usual.cost and usual is not best:
        said += f" This one costs {1 - best.cost / usual.cost:.0%} less than {_name(usual)}."
    smallest = min(found, key=lambda row: row.fleet or 0)
    if smallest.cost and smallest.fleet != best.fleet:
        more = percent(smallest.cost / best.cost - 1)
        said += f" With {_name(smallest)}, {_fleet(smallest)} are enough, but cost {more} more."
    yield said


def _confirmation(best: Result, tuning_days: Sequence[str]) -> str:
    if not tuning_days:
        return "Each fleet was confirmed on seeds that neither its tuning nor its search had used."
    dates = [day.date for day in best.finding.sizing.days]
    said = f"The policies were tuned on {listed([*map(day_name, tuning_days)])}"
    if tuning_days[0] in dates:
        return f"{said}, and sized on both days. With three or more, no day is used twice."
    return f"{said}. All fleets were found and confirmed on the other {len(dates):,} days."


def _cautions(row: Result) -> Iterator[str]:
    yield from sentences.cautions(row.finding)
    if not row.is_tuned:
        yield (
            "There was no time to try all settings, and others may need fewer taxis. "
            "Raise --budget."
        )


def _why_not(row: Result) -> str:
    return f"Its runs failed. {row.error}" if row.error else " ".join(why_not(row.finding))


def _problems(rows: Sequence[Result]) -> Iterator[str]:
    names: dict[str, list[str]] = {}
    for row in rows:
        for said in _cautions(row) if row.fleet else [_why_not(row)]:
            names.setdefault(said, []).append(_name(row))
    for said, those in names.items():
        yield said if len(those) == len(rows) else f"For {listed(those, most=9)}: {said}"


def _name(row: Result) -> str:
    names = {OWN: "the config's own policy", BASELINE: "the baseline"}
    return names.get(row.rung.name, f'"{row.rung.name}"')


def _fleet(row: Result) -> str:
    """As the headline rounds it."""
    fleet = row.fleet or 0
    return about(fleet).lower() if row.finding.day_count == 1 else counted(fleet, "taxi")


def _pooling(row: Result) -> float:
    return row.written.sharing.p_s if row.written.model == "agents" else 0.0


def _without_extras(found: Sequence[Result], own: Result, usual: Result) -> Iterator[str]:
    """The best row that asks nothing more of riders, and knows nothing in advance."""
    plain = next((r for r in found if _pooling(r) <= _pooling(own) and not r.foresight), found[0])
    if plain is found[0]:
        return
    better = found[: found.index(plain)]
    extras = {
        "more pooling" if _pooling(own) else "pooling": _pooling(found[0]) > _pooling(own),
        "knowing the demand in advance": any(row.foresight for row in better),
    }
    without = " or ".join(name for name, is_used in extras.items() if is_used)
    said = f"Without {without}, the best is {_name(plain)}, with {_fleet(plain)}."
    yield f"{said} {_against(plain, usual)}".strip()


def _differ(best: Result, other: Result) -> bool:
    """Across days both meet the same days, so their fleets are compared day by day.

    With prices, a taxi of each counts for its share of that row's cost.
    """
    first, second, dearer = best.finding.sizing, other.finding.sizing, 1.0
    assert first.answer
    assert second.answer
    if best.cost and other.cost:
        dearer = other.cost / second.answer.fleet / (best.cost / first.answer.fleet)
    pairs = [(a.own, b.own) for a, b in zip(first.days, second.days, strict=True)]
    if pairs:
        low = mean_interval(math.log(dearer * b.fleet / a.fleet) for a, b in pairs if a and b).low
        return low is not None and low > 0
    high = first.answer.high or dearer * second.answer.fleet
    return dearer * (second.answer.low or 1) > high


def _against(row: Result, usual: Result) -> str:
    """Fewer taxis may mean more traffic."""
    if row.fleet is None or usual.fleet in (None, row.fleet):
        return ""
    assert usual.fleet
    saved, whose = usual.fleet - row.fleet, "config's" if usual.rung.name == OWN else "baseline's"
    fewer = "fewer" if saved > 0 else "more"
    said = f"That is {abs(saved):,} {fewer} than the {whose} {usual.fleet:,}"
    if row.finding.day_count == 1:  # The headline has rounded the fleet.
        said = f"That is {abs(saved) / usual.fleet:.0%} {fewer} than the {whose} fleet"
    before, after = (r.finding.figures["driving_time"] for r in (usual, row))
    if not before or after is None:
        return f"{said}."
    change = after / before - 1
    if abs(change) < 0.005:
        return f"{said}, with as much driving."
    link = "but" if (change > 0) == (saved > 0) else "and"
    return f"{said}, {link} taxis drive {abs(change):.0%} {'more' if change > 0 else 'less'}."


def _floors(best: Result, own: Result, floors: dict[str, int | None]) -> Iterator[str]:
    least, pooled = floors[own.rung.name], floors[best.rung.name]
    if least is None or pooled is None:
        return
    said = f"In theory, no policy can do with fewer than {counted(least, 'taxi')}"
    if _pooling(best) > _pooling(own):
        said += f", or than {pooled:,} if {_pooling(best):.0%} of riders pool"
    yield f"{said}. That leaves out all empty driving, so no real policy reaches it."
