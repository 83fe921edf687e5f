"""Runs on this machine's cores: in threads, or in worker processes if they hold the GIL."""

import threading
from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING

import joblib

from taxisim.model.interface import Outcome, Tick, model_of
from taxisim.runner.cases import Case
from taxisim.runner.run_queue import RunQueue
from taxisim.runner.tasks import Failure, Finish, Task, attempt

if TYPE_CHECKING:
    from taxisim.runner.processes.pool import ProcessPool


class Cores:
    def __init__(self, count: int | None) -> None:
        self._count = count or joblib.cpu_count()
        self._pool: ProcessPool | None = None
        self._prepared: set[Hashable] = set()
        self._preparing = threading.Lock()

    def prepare(self, case: Case) -> None:
        if case.group not in self._prepared:
            with self._preparing:
                if case.group not in self._prepared:
                    model_of(case.scenario).prepare(case.inputs, case.scenario)
                    self._prepared.add(case.group)

    def run(self, tasks: Sequence[Task], finish: Finish, advance: Callable[[float], None]) -> None:
        for in_python, carry_out in ((False, self._in_threads), (True, self._in_processes)):
            if chosen := [task for task in tasks if _holds_gil(task.case) == in_python]:
                queue = RunQueue(chosen, finish, advance)
                try:
                    carry_out(queue)
                finally:
                    queue.stop()

    def close(self) -> None:
        if self._pool:
            self._pool.close()

    def _in_threads(self, queue: RunQueue) -> None:
        """Each thread takes run after run, which costs less than a job for each."""
        count = min(self._count, len(queue.waiting))

        def work() -> None:
            queue.work(self._here)
            queue.wait()

        joblib.Parallel(count, backend="threading")([joblib.delayed(work)()] * count)

    def _in_processes(self, queue: RunQueue) -> None:
        from taxisim.runner.processes.pool import ProcessPool  # It imports numba, which is slow.

        self._pool = self._pool or ProcessPool(self._count - 1)  # This process does runs too.
        with self._pool.helping(queue):
            queue.work(self._here)
            while queue.wait():
                queue.work(self._here)

    def _here(self, task: Task, tick: Tick) -> Outcome | Failure:
        case = task.case
        return attempt(
            case.inputs,
            case.scenario,
            task.replicate,
            case.controller,
            lambda: self.prepare(case),
            tick,
            task.most_late,
        )


def _holds_gil(case: Case) -> bool:
    return case.controller is not None or getattr(model_of(case.scenario), "HOLDS_GIL", False)
