"""The runner: it does the jobs that are not in the result folder yet, and stores them there."""

import functools
import logging
import numbers
import os
from collections.abc import Hashable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import joblib
import pyarrow as pa

from taxisim.base.cores import using_cores
from taxisim.base.errors import InputError, SettingError
from taxisim.base.feedback import log, progress
from taxisim.config.axes import FLEET_SIZE
from taxisim.config.base import Scenario
from taxisim.config.days import day_of
from taxisim.config.experiment import Config, Point
from taxisim.model.days import days_of, on_day, require_one_day
from taxisim.model.interface import ENDED_AT, Inputs, Outcome
from taxisim.runner.cases import Announcer, Case, Cases, by_network
from taxisim.runner.cores import Cores
from taxisim.runner.folder_claim import Claim
from taxisim.runner.jobs import ENDED, Job, Record
from taxisim.runner.maps import basemap_of, mapping, stored_tables
from taxisim.runner.provenance import failure_entries, failure_error, provenance
from taxisim.runner.tasks import Failure, Task, Workers
from taxisim.store.columns import (
    BASEMAP,
    DAY_COLUMN,
    FLEET_COLUMN,
    REPLICATE,
    RUN_ID,
    RUNS,
    WARNINGS,
    Row,
    detail_name,
)
from taxisim.store.identity import run_id
from taxisim.store.results import Results
from taxisim.store.writer import Store

_MOST_WARNINGS_LISTED = 100

_SEARCHES_FOR_A_SIZE = ("size", "compare", "find-nstar")


class Runner:
    """Made by `open_runner`."""

    def __init__(
        self,
        config: Config,
        command: str,
        points: list[Point],
        cases: Cases,
        claim: Claim,
        workers: Workers,
        held: ExitStack,
    ) -> None:
        self.points = points
        """What the command is about: the sweep's points, or for `run` the one scenario."""
        self.reused = 0
        """How many jobs so far were answered with a stored run."""
        self._about = functools.partial(provenance, config, command, points, cases)
        self._command = command
        self._cases = cases
        self._claim = claim
        self._workers = workers
        self._held = held
        self._opened: Store | None = None
        self._unsaid: set[Hashable] = set()
        self._summaries = Announcer(logging.INFO)
        self._warnings = Announcer(logging.WARNING)

    def inputs(self, scenario: Scenario) -> tuple[Inputs, Scenario]:
        """The scenario's files, read and checked, and the scenario settled."""
        case = self._described(self._cases.of(scenario))
        return case.inputs, case.scenario

    def facts_of_variant(self, scenario: Scenario) -> dict[str, Any]:
        """Of a scenario that the user did not ask for, so that nothing is said of its inputs."""
        self._unsaid.add((case := self._cases.of(scenario)).group)
        return self._cases.describe(case).facts

    def by_day(self, point: Point) -> list[Point]:
        """The point on each of its days, or itself if it has none. Only these can be run."""
        days = days_of(self._cases.of(point.scenario).inputs, point.scenario)
        return [Point(on_day(point.scenario, day), point.labels) for day in days] or [point]

    def run(self, jobs: Sequence[Job], task: str = "Running") -> list[Record]:
        """A record for each job, in their order. If runs fail, it raises after doing the rest."""
        cases = mapping(jobs, [self._cases.of(job.point.scenario) for job in jobs])
        ordered = [self._described(case) for case in by_network(dict.fromkeys(cases))]
        if ordered and self._opened is None and not self._claim.continues:
            self._workers.prepare(ordered[0])
        for case in ordered:
            require_one_day(case.inputs, case.scenario, f"`{self._command}`")
        store = self._store
        heads = [self._head(job, case) for job, case in zip(jobs, cases, strict=True)]
        keys = [store.contents.key(head) for head in heads]
        missing: dict[Any, tuple[Task, str, Row]] = {}
        for job, case, head, key in zip(jobs, cases, heads, keys, strict=True):
            if key not in store.contents.rows(self._table_of(job, key)):
                missing[job.table, key] = Task(case, job.replicate, job.most_late), job.table, head
        if missing:
            rank = {case: position for position, case in enumerate(ordered)}
            self._carry_out(sorted(missing.values(), key=lambda new: rank[new[0].case]), task)
        self.reused += len(jobs) - len(missing)
        stored = zip(jobs, keys, strict=True)
        return [self._record(self._table_of(job, key), key) for job, key in stored]

    def labels_of(self, point: Point) -> Row:
        """The point's value on each of the folder's axes, which may be more than the config's."""
        return self._claim.labels | point.labels

    def put(self, name: str, table: pa.Table) -> None:
        """Store a table that was worked out from this runner's records."""
        self._store.put(name, table, of_all_runs=False)

    def results(self, only: Sequence[Record] | None = None) -> Results:
        """All that the folder holds, or `only` these runs with their other tables."""
        store = self._store
        self._put_basemap()
        store.note_finished(self._command)
        store.flush()
        rows = None if only is None else [record.row for record in only]
        return Results(store.folder, store.snapshot(), rows)

    def close(self, error: BaseException | None) -> None:
        """After Ctrl-C, tables that would take long to write are left to the next command."""
        store = self._opened
        if store is None:
            return
        if error is None:
            store.note_finished(self._command)
            store.flush()
        elif isinstance(error, Exception) or store.flushes_in_a_moment:
            with suppress(Exception):  # The journal stays, and `error` says more.
                store.flush()
        if isinstance(error, InputError):
            self._claim.withdraw(store)

    @property
    def _store(self) -> Store:
        if self._opened is None:
            self._opened = self._claim.begin(self._held, self._about())
            self._held.callback(self._opened.close)
        return self._opened

    def _put_basemap(self) -> None:
        contents, inputs = (
            self._store.contents,
            [self._cases.of(p.scenario).inputs for p in self.points],
        )
        streets = basemap_of(self.points, inputs)
        if streets and not (BASEMAP in contents.names and streets.equals(contents.table(BASEMAP))):
            self.put(BASEMAP, streets)

    def _described(self, case: Case) -> Case:
        if case.group in self._unsaid:
            return case
        if day_of(case.scenario) and not any(day_of(point.scenario) for point in self.points):
            return case  # The days have been described together.
        notes = self._cases.describe(case)
        self._summaries.say(notes.summary)
        self._warnings.say(notes.warnings)
        return case

    def _table_of(self, job: Job, key: Hashable) -> str:
        """A run that was ended early answers only a job that allows for that."""
        is_ended = job.most_late and key in self._store.contents.rows(ENDED)
        return ENDED if is_ended else job.table

    def _head(self, job: Job, case: Case) -> Row:
        """The columns that say which run it is."""
        head = {
            RUN_ID: run_id(case.key, job.replicate),
            REPLICATE: int(job.replicate),
            FLEET_COLUMN: _number(case.scenario.fleet.size),
        }
        day = {DAY_COLUMN: date} if (date := day_of(case.scenario)) else {}
        return head | self._claim.labels | job.point.labels | day

    def _carry_out(self, new: list[tuple[Task, str, Row]], title: str) -> None:
        store, places = self._store, {task: (table, head) for task, table, head in new}
        failures: list[tuple[Row, Failure]] = []

        def finish(task: Task, result: Outcome | Failure) -> None:
            table, head = places[task]
            if isinstance(result, Failure):
                failures.append((head, result))
                return
            table = ENDED if ENDED_AT in result.summary else table
            row = head | {k: _number(v) for k, v in result.summary.items() if k not in head}
            tables = stored_tables(task.case, result.tables)
            if DAY_COLUMN in head:
                tables = {name: _dated(rows, head[DAY_COLUMN]) for name, rows in tables.items()}
            store.add(table, row | {WARNINGS: "\n".join(result.warnings) or None}, tables)

        ordinary = ((task.case, head) for task, table, head in new if table == RUNS)
        self._claim.refuse_strangers(store, ordinary)
        self._workers.prepare(new[0][0].case)
        store.note_unfinished(self._command)
        with progress(title, len(new)) as advance:
            self._workers.run(list(places), finish, advance)
        if failures:
            store.manifest["failures"] = failure_entries(failures)
            raise failure_error(failures, len(new), store.folder if store.is_in_folder else None)

    def _record(self, table: str, key: Any) -> Record:
        store = self._store
        row = store.contents.rows(table)[key]
        if row.get(WARNINGS):
            lines = row[WARNINGS].split("\n")
            self._warnings.say(lines)
            listed = {*store.manifest.get("warnings", ()), *lines}
            store.manifest["warnings"] = sorted(listed)[:_MOST_WARNINGS_LISTED]
        return Record(dict(row), functools.partial(_read_detail, store, table, row[RUN_ID]))


def _dated(table: pa.Table, date: str) -> pa.Table:
    return table.add_column(0, DAY_COLUMN, pa.repeat(date, len(table)))


def _read_detail(store: Store, table: str, run: str, name: str) -> pa.Table:
    rows = store.contents.detail(detail_name(table, name)).of_run(run)
    return rows.drop_columns(DAY_COLUMN) if DAY_COLUMN in rows.column_names else rows


def _number(value: Any) -> Any:
    """NumPy's numbers as Python's, and NaN as None."""
    if value is None or type(value) in (int, bool, str):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    return float(value) if value == value else None


@contextmanager
def open_runner(
    config: Config,
    command: str,
    *,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    controller: Any = None,
    overwrite: bool = False,
) -> Iterator[Runner]:
    """Check every input of `config`, then yield a runner. With `out` None it stores nothing.

    `command` is "run", "sweep", or the name of a search, which chooses its own fleet sizes.
    """
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise InputError(f"jobs should be a whole number, 1 or more (given: {jobs!r}).")
    is_single = command == "run"
    with config.locating_errors(swept=not is_single), ExitStack() as held:
        held.enter_context(using_cores(jobs or joblib.cpu_count()))
        points = config.points
        if is_single:
            points = [
                Point(point.scenario, config.labels(point.scenario, config.axes) | point.labels)
                for point in config.without_sweep().points
            ]
        if command in ("run", "sweep"):
            _require_fleet_size(config, points)
        if command in _SEARCHES_FOR_A_SIZE and any(map(_has_duties, points)):
            problem = (
                f"set the fleet, so `{command}` has no size to search for. Leave them out. "
                "`taxisim run` tries them, and `taxisim plan` finds new ones."
            )
            raise SettingError("fleet.duties", problem)
        cases = Cases(controller)
        loaded = [cases.of(point.scenario) for point in points]
        claim = Claim(None if out is None else Path(out), config, points, command, cases, overwrite)
        claim.check()
        workers = _workers(held, jobs, scheduler)
        runner = Runner(config, command, points, cases, claim, workers, held)
        for case in by_network(loaded):
            runner.inputs(case.written)
        try:
            yield runner
        except BaseException as error:
            runner.close(error)
            raise
        runner.close(None)
        if runner.reused and out is not None and command in ("run", "sweep"):
            log.info("%s of the runs were in %s already.", f"{runner.reused:,}", out)


def _workers(held: ExitStack, jobs: int | None, scheduler: str | None) -> Workers:
    if scheduler is None:
        return held.enter_context(closing(Cores(jobs)))
    from taxisim.runner.cluster import connect

    return held.enter_context(connect(scheduler))


def _has_duties(point: Point) -> bool:
    return bool(getattr(point.scenario.fleet, "duties", None))


def _require_fleet_size(config: Config, points: list[Point]) -> None:
    if any(point.scenario.fleet.size is None and not _has_duties(point) for point in points):
        other = "`taxisim sweep` runs the sizes under sweep"
        if FLEET_SIZE not in config.axes:
            other = "`taxisim find-nstar` searches for it"
        problem = f"the number of taxis is required, as in fleet: {{size: 100}}. Or {other}."
        raise SettingError(FLEET_SIZE, problem)
