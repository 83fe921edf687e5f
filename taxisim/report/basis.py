"""What an answer rests on: the demand, the travel times, the rules and the assumptions."""

from typing import Any

from taxisim.base.arrays import spread
from taxisim.base.wording import duration
from taxisim.config.agents import AgentsScenario
from taxisim.config.units import DAY
from taxisim.demand.dropped import REASONS
from taxisim.demand.reality_check import CAVEAT
from taxisim.model.service import HOUR
from taxisim.report.rules import beyond_real_life, rules_of, scenario_at
from taxisim.report.sized import leading_points
from taxisim.report.study import Study

Facts = dict[str, Any]

_MOST_POINTS = 200
_DRAWN = {
    "uniform": "between any two places alike",
    "weighted": "by the weight given to each place",
    "random": "with a made-up rate at each place",
    "od": "from a table of trips between places",
}
_OTHER_MODELS = {
    "stations": "Taxis and riders meet only at stations. Vacant taxis move between them by fixed "
    "probabilities, which are worked out in advance. Every taxi is always on duty.",
    "macro": "Taxis, riders and cars are flows between regions, without streets or chance.",
}


def basis(study: Study) -> dict[str, list[str]]:
    """A few sentences under each heading. Where a sweep has several inputs, of the first."""
    facts = study.facts()
    found = {"Demand": [_demand(study, facts)], "Travel times": [_travel_times(study, facts)]}
    if len(facts.get("inputs", ())) > 1 and (study.sweeps("demand") or study.sweeps("network")):
        found = {f"{title}, at the first point": said for title, said in found.items()}
    return {title: said for title, said in (found | _rules(study)).items() if any(said)}


def travel_time_caveats(study: Study) -> list[str]:
    facts = study.facts()
    return list(
        dict.fromkeys(each[CAVEAT] for each in facts.get("inputs", [facts]) if CAVEAT in each)
    )


def _demand(study: Study, facts: Facts) -> str:
    if modelled := facts.get("modelled_demand"):
        return f"{modelled} Homes: {facts['homes_from']}. Destinations: {facts['places_from']}."
    if "recorded_rate" not in facts:
        rate, kind = study.setting("demand.rate"), study.setting("demand.kind")
        drawn = f"Requests are drawn at random {_DRAWN.get(kind, '')}".strip()
        if not isinstance(rate, int | float) or study.sweeps("demand"):
            return f"{drawn}." if kind else ""
        shape = ", times a daily profile" if study.setting("demand.profile") else ""
        rate *= study.setting("demand.scale") or 1
        return f"{drawn}, {HOUR * rate:,.6g} an hour{shape}."
    dropped = dict(facts.get("dropped", {}))
    kept, offered = facts["requests"], facts["rows"] - dropped.pop("outside_window", 0)
    said = f"{kept:,} of the {offered:,} trips in the file were kept" if kept < offered else ""
    said = said or f"All {kept:,} trips in the file were kept"
    start = facts["window_start"]
    since = "" if start.endswith(" s") else f" from {start[:16]}"  # A date, to the minute.
    span = duration(facts["window"])
    if len(days := facts.get("days", ())) > 1:
        span, since = f"{len(days):,} days of {span} each", f", from {min(days)} to {max(days)}"
    said += f", over {span}{since}."
    if (lead_in := facts.get("lead_in")) and "days" not in facts:
        said += f" Those of the first {duration(lead_in)} are served, but not counted."
    if reasons := [f"{n:,} {REASONS.get(why, why)}" for why, n in dropped.items() if n]:
        said += f" Dropped: {', '.join(reasons)}."
    if study.setting("demand.rate"):
        return f"{said} Requests are drawn from them at a set rate."
    scale = study.setting("demand.scale") or 1
    return said if scale == 1 else f"{said} They are replayed at {scale:g} times their number."


def _travel_times(study: Study, facts: Facts) -> str:
    if CAVEAT in facts:
        return "In doubt: see the warning."
    if fit := facts.get("calibration"):
        errors = _errors(fit["held_out"])
        return f"Fitted to {fit['file']}. On trips that the fit did not see, {errors}"
    if compared := facts.get("recorded_times"):
        return f"Against {compared['trips']:,} recorded trips, {_errors(compared)}"
    if study.setting("network.kind") == "lattice":
        return "Those of a made-up lattice."
    if study.setting("network.kind") == "file":
        return "Those of the network's file. They were not compared with recorded trips."
    return ""


def _errors(comparison: Facts) -> str:
    bias = comparison["bias"]
    return (
        f"they are {abs(bias):.1%} {'longer' if bias > 0 else 'shorter'} than recorded on average, "
        f"and a typical trip is off by {comparison['median_error']:.0%}."
    )


def _rules(study: Study) -> dict[str, list[str]]:
    """Of each point's answer. After `compare`, that is its best policy."""
    if other := _OTHER_MODELS.get(study.setting("model")):
        return {"The model": [other]}
    answers = [(sized.point, sized.answer) for sized in leading_points(study)]
    points = spread(answers or [(point, {}) for point in study.points], _MOST_POINTS)
    scenarios = [each for point, row in points if (each := scenario_at(study, point, row))]
    if len(scenarios) < len(points):
        return {"How the service runs": ["This version cannot read the config: see Inputs."]}
    names = {row["policy_name"] if row.get("step") else "" for _, row in points}
    which = "the best policy" if len(names) > 1 else f'"{min(names)}"' if any(names) else None
    rules = [list(zip(rules_of(s), rules_of(s, False), strict=True)) for s in scenarios]
    assumed = [[(line, line) for line in beyond_real_life(s, _span(study, s))] for s in scenarios]
    return {
        f"How {which or 'the service'} runs": _merged(rules),
        "Where real life is harder": _merged(assumed),
    }


def _merged(points: list[list[tuple[str, str]]]) -> list[str]:
    """Each point has its sentences with values and without. The values stay if all agree."""
    said = []
    for plain in dict.fromkeys(plain for lines in points for _, plain in lines):
        found = [full for lines in points for full, each in lines if each == plain]
        line = found[0] if len(set(found)) == 1 else plain
        is_everywhere = len(found) == len(points)
        said.append(line if is_everywhere else f"In some cases, {line[0].lower()}{line[1:]}")
    return said


def _span(study: Study, scenario: AgentsScenario) -> str:
    facts = study.facts()
    seconds = facts["window"] if "days" in facts else scenario.horizon
    return "24 hours a day" if seconds >= DAY - HOUR else "from start to end"
