"""The answer of `plan` at one point, in a planner's words."""

from collections.abc import Iterator

import numpy as np

from taxisim.analysis.plan.planner import Answer
from taxisim.analysis.plan.roster import Roster, types_to_choose_from
from taxisim.analysis.service import costs
from taxisim.analysis.service.areas import area_list, in_area, unjudged_areas, worst_areas
from taxisim.analysis.service.energy import energy_sentences
from taxisim.analysis.service.no_fleet import causes
from taxisim.analysis.service.plugs import charging_at_fault
from taxisim.analysis.service.riders import walk_sentences, wheelchair_sentences
from taxisim.analysis.service.search import NO_FLEET
from taxisim.analysis.service.sentences import hardest, input_caveats, thin_periods
from taxisim.analysis.service.words import promise_text, span_text
from taxisim.base.wording import clock, counted, day_name, duration, listed, money, percent
from taxisim.config.agents import AgentsScenario
from taxisim.config.prices import Prices

ONE_DAY = (
    "Warning: these trips are of one day only, and the plan is fitted to it. Other days have their "
    "peaks at other times: for a plan to work by, give several days and set demand.days."
)
_ONLY_AMPLE = (
    "Warning: no cheaper plan was proved in time. This is the one that the search starts from, "
    "with plenty of everything, and it may cost twice what is needed. Raise --budget."
)
_SMALL_SAVING, _BUSY = 0.005, 0.3
_CLEARLY_WORSE, _NOTICEABLE = 0.05, 0.1


def sentences(answer: Answer) -> list[str]:
    finding, prices = answer.finding, _prices(answer)
    if not answer.is_found:
        return [*_why_not(answer), *input_caveats(finding), *thin_periods(finding)]
    figures, scenario = finding.figures, answer.proof.scenario
    return [
        _headline(answer),
        *[_ONLY_AMPLE] * answer.is_ample,
        *[ONE_DAY] * (finding.day_count == 1),
        costs.split_of_a_day(figures, prices),
        *costs.fare_sentences(figures, prices),
        *_duties(answer),
        *_plugs(answer.proof.roster),
        *_saving(answer),
        *_proof(answer),
        *_bound(answer),
        *_cautions(answer),
        *input_caveats(finding),
        *wheelchair_sentences(figures, scenario.service.share, bool(scenario.fleet.types)),
        *hardest(finding),
        *_worst_thin_hour(answer),
        *_closing(answer),
        *thin_periods(finding),
        *worst_areas(finding),
        *unjudged_areas(finding),
        *walk_sentences(figures),
        *energy_sentences(figures),
        *_assumptions(answer),
    ]


def _prices(answer: Answer) -> Prices:
    assert answer.proof.scenario.prices is not None
    return answer.proof.scenario.prices


def by_type(roster: Roster, scenario: AgentsScenario) -> str | None:
    """As in "accessible: 2, van: 5"."""
    counts = zip(types_to_choose_from(scenario), roster.vehicles.tolist(), strict=True)
    return ", ".join(f"{name}: {n:,}" for name, n in counts if n and scenario.fleet.types) or None


def plug_count(answer: Answer) -> int:
    return sum(n for _, n in answer.proof.roster.plugs) * answer.proof.scenario.fleet.is_electric


def _headline(answer: Answer) -> str:
    roster, finding = answer.proof.roster, answer.finding
    kinds = by_type(roster, answer.setting.scenario)
    things = [counted(int(roster.vehicles.sum()), "vehicle") + (f" ({kinds})" if kinds else "")]
    things += [counted(len(roster.duties), "driver")] * bool(roster.shapes.rules)
    things += [counted(plug_count(answer), "plug")] * bool(plug_count(answer))
    return (
        f"It takes {listed(things)} to pick up {promise_text(finding.promise)}. That costs "
        f"{costs.day_and_ride(finding.figures, _prices(answer))}."
    )


def _duties(answer: Answer) -> Iterator[str]:
    roster = answer.proof.roster
    if (shapes := roster.shapes).rules is None:
        return
    counts = roster.counts.sum(axis=0)
    hours, out = shapes.hours[counts > 0], (counts @ shapes.holds)[shapes.needed]
    lengths = " to ".join(dict.fromkeys(duration(3600 * h) for h in (hours.min(), hours.max())))
    vehicles = " to ".join(dict.fromkeys(f"{n:,.0f}" for n in (out.min(), out.max())))
    said = f"The duties last {lengths}, and add up to {counts @ shapes.hours:,g} hours a day."
    said += f" They put {vehicles} of the vehicles on the road."
    overtime = np.mean([run.record.row.get("overtime") or 0 for run in answer.proof.trials])
    if (seconds := float(overtime) / answer.finding.figures["days_priced"]) >= 60:
        said += f" Overtime adds {duration(round(seconds))} a day in all, and is paid."
    yield said


def _plugs(roster: Roster) -> Iterator[str]:
    if len(roster.plugs) > 1:
        at = [f"{plugs:,} at {site}" for site, plugs in roster.plugs if plugs]
        unused = len(roster.plugs) - len(at)
        rest = f" The other {'site needs' if unused == 1 else f'{unused:,} sites need'} none."
        yield f"The plugs are {listed(at, 8)}." + rest * bool(unused)


def saving(answer: Answer) -> float | None:
    """Against the constant fleet."""
    if answer.constant is None or not answer.is_found:
        return None
    return float(1 - answer.finding.figures["cost_per_day"] / answer.constant.cost)


def _saving(answer: Answer) -> Iterator[str]:
    if answer.constant is None or (saved := saving(answer)) is None:
        return
    roster, cost = answer.constant.roster, money(answer.constant.cost, _prices(answer).currency)
    vehicles = counted(int(roster.vehicles.sum()), "vehicle")
    fleet = f"{vehicles} and {counted(len(roster.duties), 'driver')}"
    if saved >= _SMALL_SAVING:
        yield (
            f"The plan costs {saved:.0%} less than the cheapest constant fleet found, which has "
            f"all its vehicles on the road all day under the same rules: {fleet}, for {cost} a day."
        )
    elif saved > -_SMALL_SAVING:
        yield "A constant fleet, with all its vehicles on the road all day, costs no more."


def _proof(answer: Answer) -> Iterator[str]:
    proof, figures = answer.proof, answer.finding.figures
    share, unseen = (
        percent(figures["share_in_time"] or 0),
        answer.proof.kept_on.keys() - answer.searched,
    )
    if not proof.kept_on:
        runs = counted(len(proof.runs), "run")
        yield f"In {runs} on seeds that the search did not use, {share} were in time."
    else:
        named = f" ({listed([*map(day_name, sorted(unseen))])})" * (len(unseen) <= 3)
        yield (
            f"The search used {len(answer.searched):,} of the {len(proof.kept_on):,} days. On new "
            f"seeds, the plan kept the promise on {sum(map(proof.kept_on.__getitem__, unseen)):,} "
            f"of the other {len(unseen):,}{named}, and on {sum(proof.kept_on.values()):,} of all "
            f"{len(proof.kept_on):,}. It has a margin for harder days still to come. The other "
            f"figures are means over all days, with {share} in time."
        )
    if failures := answer.failed_proofs:
        said = (
            f"Before it, {counted(failures, 'cheaper plan')} failed such a proof, on other seeds."
        )
        yield said + " So those days set how large the plan is, though not its shape." * bool(
            unseen
        )
    left = np.mean([run.record.row["waiting"] for run in proof.trials]) / figures["days_priced"]
    if left >= _NOTICEABLE and proof.roster.shapes.rules and not proof.roster.shapes.needed.all():
        yield (
            f"{left:,.1f} riders a day are still waiting when the last duty ends, and get no ride. "
            "They count as late."
        )
    if lost := figures["share_abandoned"]:
        yield f"{percent(lost)} of riders gave up or were refused. They count as late."


def _bound(answer: Answer) -> Iterator[str]:
    is_searched = answer.finding.sizing.stopped_by != "budget" and not answer.is_ample
    said = f"It is {'a good plan, ' * is_searched}not a proven optimum."
    currency = _prices(answer).currency
    if answer.lower_bound is not None:
        said += (
            f" A lower bound is {money(answer.lower_bound, currency)} a day: no plan within these "
            "rules costs less. It pays only for vehicles and drivers that are never empty, so no "
            "real plan comes near it."
        )
    if answer.room_left is not None:
        share = answer.room_left / answer.finding.figures["cost_per_day"]
        said += (
            " The search's own estimate, which is no bound, is that a better choice could save "
            f"{'under 1%' if share < 0.01 else f'about {share:.0%}'}."
        )
    yield said


def _cautions(answer: Answer) -> Iterator[str]:
    setting, finding = answer.setting, answer.finding
    if finding.sizing.stopped_by == "budget" and not answer.is_ample:
        yield (
            "Warning: the time budget ended before the search did, so a cheaper plan is likely. "
            "Raise --budget: the runs so far are reused."
        )
    if setting.window:
        yield (
            f"Warning: the runs cover only {setting.window.replace('-', ' to ')}. The plan takes "
            "that to be the whole day's service, and charges a whole day for each vehicle."
        )
    if setting.has_idle_wage:
        yield (
            "Warning: the config has no `drivers`, so the vehicles drive themselves, and "
            "prices.driver_hour is not used. For a service with drivers, add that section."
        )
    if (days := finding.scenario.service.days) and finding.day_count == 1:
        yield f"Warning: one day cannot show what {100 * days:g}% of days need."


def _worst_thin_hour(answer: Answer) -> Iterator[str]:
    """A plan saves most in quiet hours, and its proof has runs enough to show what that does."""
    finding = answer.finding
    hours, judged = (
        [h for h in finding.hours if h["requests"] >= 1],
        finding.worst_first(finding.hours),
    )
    least = min([finding.promise.share, *(hour["share_in_time"] for hour in judged)])
    worst = min(hours, key=lambda hour: hour["share_in_time"], default=None)
    if worst and worst["share_in_time"] < least - _CLEARLY_WORSE:
        yield (
            f"Of the hours with few requests, the worst is {span_text(worst, worst, finding.hours)}"
            f", with {percent(worst['share_in_time'])} of about {worst['requests']:.0f} in time."
        )


def _closing(answer: Answer) -> Iterator[str]:
    shapes, hours = answer.proof.roster.shapes, answer.proof.scenario.service.open_hours
    if hours is None or shapes.rules is None:
        return
    last = max(duty.shape.start + duty.shape.length for duty in answer.proof.roster.duties)
    if (past := last * shapes.slots.step - hours.length) > 0:
        why = "to finish the last rides"
        if shapes.rules.past_closing is None and answer.setting.window is None:
            why += ", as no plan kept the promise without that (drivers.past_closing)"
        yield f"The last duties end {duration(past)} after closing, {why}."
        return
    closing = [row for row in answer.finding.hours if row["requests"] and row["open"]]
    row = min(closing, key=lambda row: (hours.closes - row["time_of_day"] - 1) % 86_400)
    usual = min(answer.finding.promise.share, answer.finding.figures["share_in_time"])
    if 1 - row["share_in_time"] > 2 * (1 - usual):
        yield (
            f"Every duty ends by closing time, so the last riders get no vehicle: from "
            f"{clock(row['time_of_day'])}, {percent(row['share_in_time'])} are in time. "
            "`drivers.past_closing: 30 min` would serve them, and may cost less."
        )


def _assumptions(answer: Answer) -> Iterator[str]:
    scenario, rules = answer.proof.scenario, answer.proof.roster.shapes.rules
    if rules is None:
        yield "The vehicles drive themselves, and are all on duty whenever the service is open."
    else:
        step = duration(answer.proof.roster.shapes.slots.step)
        yield (
            f"{rules.words}. Duties start at steps of {step}, and are paid from start to end. A "
            "driver here is one duty in a day: days off, holidays and sickness take more people."
        )
    if answer.setting.scenario.fleet.types:
        yield "The plan chooses how many vehicles of each type, whatever fleet.types counts."
    yield "The cost has no spare vehicles, no office and no depot, unless the prices include them."
    yield from costs.whose_prices(
        answer.finding.figures, _prices(answer), scenario.fleet.is_electric, rules is not None
    )


def _why_not(answer: Answer) -> Iterator[str]:
    finding, roster = answer.finding, answer.proof.roster
    fleet = counted(int(roster.vehicles.sum()), "vehicle")
    if finding.sizing.status != NO_FLEET:
        why = (
            "The time budget ended"
            if finding.sizing.stopped_by != "precision"
            else "The search ended"
        )
        yield (
            f"{why} before a plan that picks up {promise_text(finding.promise)} had passed its "
            f"proof. With the last one, of {fleet}, {_failing(answer)}. Raise --budget: the runs "
            "so far are reused."
        )
        return
    yield (
        f"No plan picks up {promise_text(finding.promise)}. Even with {fleet}, {_failing(answer)}."
    )
    at_fault = [*charging_at_fault(finding), *_closing(answer)]
    if are_busy := finding.figures["share_vacant"] < _BUSY:
        yield "The vehicles are seldom vacant, so a larger --max-fleet may find a plan."
    yield from at_fault or ([] if are_busy else causes(finding))


def _failing(answer: Answer) -> str:
    """The parts of the promise that are missed, or else the one that is nearest to that."""
    finding, parts, strains = answer.finding, answer.parts, answer.proof.strains
    fails, figures, said = strains >= min(1.0, strains.max()), finding.figures, list[str]()
    if missed := [day_name(date) for date, kept in answer.proof.kept_on.items() if not kept]:
        said.append(f"the promise is missed on {listed(missed, 4)}")
    if fails[0]:
        said.append(f"{percent(figures['share_in_time'] or 0)} of all riders are in time")
    if fails[1 : parts.wheelchairs].any():
        worst = finding.worst_first(finding.periods)[0]
        when = span_text(worst, worst, finding.periods)
        said.append(f"{percent(worst['share_in_time'])} are in time from {when}")
    if fails[parts.wheelchairs]:
        share = percent(figures["wheelchair_share_in_time"])
        said.append(f"{share} of the riders in wheelchairs are in time")
    if count := int(fails[parts.wheelchairs + 1 :].sum()):
        areas = finding.worst_first(finding.pools)[:count]
        shares = area_list([f"{percent(a['share_in_time'])} {in_area(a)}" for a in areas])
        said.append(f"the share in time is {shares}")
    return ", and ".join(said) + ", which leaves no safe margin" * bool(strains.max() < 1.1)
