"""All that is known of one fleet's search, for the sentences and the tables to draw on."""

import functools
from dataclasses import dataclass
from typing import Any

from taxisim.analysis.service.costs import cost_figures
from taxisim.analysis.service.means import by_pool, mean_figures, mean_table
from taxisim.analysis.service.promise import fewest_requests, judged, of_areas
from taxisim.analysis.service.recovery import Recovery
from taxisim.analysis.service.riders import rider_figures
from taxisim.analysis.service.search import Sizing
from taxisim.analysis.service.trials import ServiceScenario, Trial
from taxisim.config.service import Service
from taxisim.model.service import OUTSIDE, fewest_in_an_area
from taxisim.store.columns import Row


@dataclass(frozen=True)
class Finding:
    """The figures and tables are those of `sizing.shown`."""

    scenario: ServiceScenario
    sizing: Sizing[Trial]
    facts: dict[str, Any]
    """Of the inputs."""
    recovery: Recovery | None = None
    day_count: int = 0
    """How many recorded days it rests on, whether each is a run or not."""
    is_share_of_days_given: bool = True

    @functools.cached_property
    def promise(self) -> Service:
        """As far as these runs can vouch for it."""
        promise = self.scenario.service
        is_by_period = not self.periods or any(row["judged"] for row in self.periods)
        every, days = (
            promise.every if is_by_period else None,
            promise.days if self.day_count > 1 else None,
        )
        areas = promise.areas if not self.pools or self.worst_first(self.pools) else None
        return promise.model_copy(update={"every": every, "days": days, "areas": areas})

    @functools.cached_property
    def figures(self) -> Row:
        runs = self.sizing.shown
        costs = cost_figures([run.record.row for run in runs])
        return mean_figures(runs) | rider_figures(runs) | costs

    @functools.cached_property
    def hours(self) -> list[Row]:
        return self._over_time("hours")

    def _over_time(self, name: str) -> list[Row]:
        """With opening hours, each row has the seconds for which the service is open."""
        rows, promise = mean_table(self.sizing.shown, name), self.scenario.service
        if promise.hours is None:
            return rows
        return [r | {"open": promise.seconds_open(r["time_of_day"], r["duration"])} for r in rows]

    @functools.cached_property
    def areas(self) -> list[Row]:
        """Each with whether its pool is judged, and with the pool's share in time."""
        pools = {pool["area"]: pool for pool in self.pools}
        return [
            row | {"judged": pool["judged"], "judged_share": pool["share_in_time"]}
            for row in mean_table(self.sizing.shown, "areas")
            for pool in [pools[row["judged_as"] or row["area"]]]
        ]

    @functools.cached_property
    def pools(self) -> list[Row]:
        """The areas as they are judged: thin neighbours are one."""
        pools, promise = by_pool(mean_table(self.sizing.shown, "areas")), self.scenario.service
        fewest, tried = fewest_in_an_area(promise), self.sizing.tried
        flags = [row["requests"] >= fewest and row["area"] != OUTSIDE for row in pools]
        if promise.areas and pools:
            flags[: tried[0].areas] = judged(tried, promise)[of_areas(tried)].tolist()
        return [row | {"judged": flag} for row, flag in zip(pools, flags, strict=True)]

    @functools.cached_property
    def trip_lengths(self) -> list[Row]:
        return [row for row in mean_table(self.sizing.shown, "trip_lengths") if row["requests"]]

    @functools.cached_property
    def periods(self) -> list[Row]:
        if self.scenario.service.every is None or not self.sizing.shown:
            return []
        rows = self._over_time("periods")
        among = judged(self.sizing.tried, self.scenario.service)[1 : 1 + len(rows)].tolist()
        return [row | {"judged": flag} for row, flag in zip(rows, among, strict=True)]

    def worst_first(self, rows: list[Row]) -> list[Row]:
        """Those of the hours, periods or areas that have enough requests to judge."""
        fewest = fewest_requests(self.scenario.service)
        enough = [r for r in rows if r["requests"] and r.get("judged", r["requests"] >= fewest)]
        return sorted(enough, key=lambda row: row["share_in_time"])
