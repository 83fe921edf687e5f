"""The tables of `plan`."""

import json
from collections.abc import Iterator

from taxisim.analysis.ensemble import mean_interval
from taxisim.analysis.plan.planner import Answer
from taxisim.analysis.plan.roster import types_to_choose_from
from taxisim.analysis.plan.sentences import by_type, plug_count, saving, sentences
from taxisim.analysis.service.config_file import as_mapping
from taxisim.analysis.service.costs import cost_figures
from taxisim.analysis.service.energy import energy_tables
from taxisim.analysis.service.tables import answer_row, over_time
from taxisim.model.service import HOUR
from taxisim.store.columns import Row

_OF_A_SEARCH_FOR_A_SIZE = ("n_service", "n_service_low", "n_service_high", "recovers", "by_type")


def rows_of(answer: Answer, config: str | None, duties_file: str | None) -> dict[str, list[Row]]:
    """By the name of the table."""
    finding, roster, duties = answer.finding, answer.proof.roster, list(_duties(answer))
    costs = mean_interval(run.record.row["cost_per_day"] for run in answer.proof.trials)
    found = {
        "vehicles": int(roster.vehicles.sum()),
        "duties": len(duties),
        "driver_hours": sum((duty["end"] - duty["start"]) / HOUR for duty in duties) * 1.0,
        "plugs": plug_count(answer),
        "by_type": by_type(roster, answer.setting.scenario),
        "cost_per_day_low": costs.low,
        "cost_per_day_high": costs.high,
        "lower_bound": answer.lower_bound,
        "constant_vehicles": answer.constant and int(answer.constant.roster.vehicles.sum()),
        "constant_cost_per_day": answer.constant and answer.constant.cost,
        "share_saved": saving(answer),
    }
    shared = {k: v for k, v in answer_row(finding).items() if k not in _OF_A_SEARCH_FOR_A_SIZE}
    row = (found if answer.is_found else dict.fromkeys(found)) | shared
    if answer.is_found:
        row["confirming_runs"] = answer.proof.runs_a_day
    prices = answer.proof.scenario.prices
    row |= {
        "currency": prices and prices.currency,
        "settings": json.dumps(_settings(answer), ensure_ascii=False),
        "config": config,
        "duties_file": duties_file,
        "message": "\n".join(filter(None, sentences(answer))),
    }
    tables = {
        "plan": [row],
        "plan_hours": [
            {k: row[k] for k in row if k != "plan"} for row in over_time(finding, "hours")
        ],
        "plan_areas": finding.areas,
        "plan_days": list(_days(answer)),
    }
    if answer.is_found:
        energy = energy_tables(answer.proof.trials[:32])
        tables |= {"plan_duties": duties} | {f"plan_{name}": rows for name, rows in energy.items()}
    return tables


def _settings(answer: Answer) -> Row:
    """What the plan changes in the config, for the report to describe."""
    written, fleet = as_mapping(answer.proof.scenario), answer.proof.scenario.fleet
    return {
        "fleet.size": fleet.size,
        "fleet.schedule": None,
        "fleet.duties": "duties.csv" if fleet.duties else None,
        "fleet.types": written["fleet"].get("types", {}),
        "service.hours": answer.proof.scenario.service.hours,
        **({"charging.plugs": written["charging"]["plugs"]} if fleet.is_electric else {}),
    }


def _duties(answer: Answer) -> Iterator[Row]:
    """In seconds after midnight. Those of one duty count on past the next midnight."""
    shapes, names = answer.proof.roster.shapes, list(types_to_choose_from(answer.setting.scenario))
    for vehicle, kind, shape in answer.proof.roster.duties if shapes.rules else ():
        start, step = shapes.slots.time_of_day(shape.start), shapes.slots.step
        rests = shape.break_at and start + shape.break_at * step
        yield {
            "vehicle": vehicle,
            "type": names[kind] if answer.setting.scenario.fleet.types else None,
            "start": start,
            "end": start + shape.length * step,
            "break_start": rests,
            "break_end": rests and shapes.rules and rests + shapes.rules.break_time,
        }


def _days(answer: Answer) -> Iterator[Row]:
    for date, keeps in answer.proof.kept_on.items():
        rows = [run.trial.record.row for run in answer.proof.runs if run.day == date]
        yield {
            "day": date,
            "searched": date in answer.searched,
            "keeps_promise": keeps,
            **{n: mean_interval(r[n] for r in rows).value for n in ("requests", "share_in_time")},
            **{n: v for n, v in cost_figures(rows).items() if n.startswith("cost_per")},
        }
