"""Runs on a Dask cluster. Workers get each input once, from the scheduler, and need no disk."""

import logging
import pickle
import threading
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import joblib

from taxisim.base.errors import InputError, RunError
from taxisim.base.feedback import log
from taxisim.model.interface import Inputs, Outcome, model_of
from taxisim.runner.cases import Case
from taxisim.runner.tasks import Failure, Finish, Stopped, Task, attempt

_SECONDS_TO_CONNECT = 10
_RUNS_QUEUED = 4096  # Enough to feed workers that join later.

_worker_lock = threading.Lock()


@contextmanager
def connect(address: str) -> Iterator["Cluster"]:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "taxisim[cluster]"') from None
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error}). "
            "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
        ) from None
    for name in ("distributed.client", "distributed.batched"):  # We explain a lost link.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        yield Cluster(client, address)
    finally:
        client.close(timeout=1)


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._parcels: dict[int, Any] = {}

    def prepare(self, case: Case) -> None:
        """Workers prepare for themselves. Here we learn whether the controller can be sent."""
        _order(Task(case, 0))

    def run(self, tasks: Sequence[Task], finish: Finish, advance: Callable[[float], None]) -> None:
        if not self._client.nthreads():
            log.warning("The scheduler at %s has no workers yet. Waiting for them.", self._address)
        for task in tasks:
            self._send(task.case.inputs)
        calls = (
            joblib.delayed(_run_on_worker)(self._parcels[id(task.case.inputs)], _order(task), i)
            for i, task in enumerate(tasks)
        )
        backend = _Backend(self._client, self._address)
        parallel = joblib.Parallel(
            2, backend, return_as="generator_unordered", pre_dispatch=_RUNS_QUEUED, batch_size=1
        )
        results = parallel(calls)
        try:
            for i, result in results:
                finish(tasks[i], result)
                advance(1)
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib counts what was cancelled.
                results.close()

    def _send(self, inputs: Inputs) -> None:
        """As a task, not scattered data: the scheduler can then restore it if every worker dies."""
        if id(inputs) not in self._parcels:
            key = f"taxisim-inputs-{uuid.uuid4().hex}"
            with warnings.catch_warnings(action="ignore"):  # Dask dislikes tasks this large.
                self._parcels[id(inputs)] = self._client.submit(
                    _Parcel, pickle.dumps(inputs), key=key
                )


class _Backend(joblib.ParallelBackendBase):  # type: ignore[misc]
    """joblib's own Dask back end waits for ever for a run that kills its workers."""

    supports_retrieve_callback = True

    def __init__(self, client: Any, address: str) -> None:
        super().__init__(nesting_level=0)
        self._client = client
        self._address = address
        self._running: dict[Any, int] = {}

    def effective_n_jobs(self, n_jobs: int) -> int:
        return n_jobs

    def submit(self, func: Any, callback: Any = None) -> Any:
        [(function, (parcel, order, position), _)] = func.items
        try:
            future = self._client.submit(function, parcel, order, pure=False, priority=-position)
        except Exception as error:
            raise self._lost() from error
        self._running[future] = position
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Any) -> list[tuple[int, Outcome | Failure]]:
        position = self._running.pop(future)
        try:
            if future.status == "error":
                return [(position, replace(Failure.of(future.exception()), error=None))]
            return [(position, future.result())]
        except BaseException as error:  # Dask's cancellation is not an Exception everywhere.
            raise self._lost() from error
        finally:
            future.release()

    def abort_everything(self, ensure_ready: bool = True) -> None:
        for future in reversed(list(self._running)):  # Or a freed worker would start the next.
            future.release()

    def _lost(self) -> RunError:
        return RunError(
            f"Lost the scheduler at {self._address}. Finished runs are kept, and the same "
            "command resumes."
        )


def _order(task: Task) -> bytes:
    import cloudpickle

    case = task.case
    version = model_of(case.scenario).ENGINE_VERSION
    try:
        order = (case.scenario, (task.replicate, task.most_late), case.controller, version)
        return bytes(cloudpickle.dumps(order))
    except Exception as error:
        raise InputError(f"The controller cannot be sent to the workers: {error}.") from None


class _Parcel:
    """Inputs on their way. They travel as bytes, and each worker unpacks them once."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed
        self._inputs: Inputs | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Parcel, (self._packed,)

    def __sizeof__(self) -> int:
        return len(self._packed)

    def unpack(self) -> Inputs:
        with _worker_lock:
            if self._inputs is None:
                self._inputs = pickle.loads(self._packed)
            return self._inputs


def _run_on_worker(parcel: _Parcel, order: bytes) -> Outcome | Failure:
    import distributed

    scenario, (replicate, most_late), controller, version = pickle.loads(order)
    model, inputs, worker = model_of(scenario), parcel.unpack(), distributed.get_worker()
    if version != model.ENGINE_VERSION:
        return Failure(f"The worker at {worker.address} has another version of taxisim.")
    state = worker.state.tasks.get(worker.get_current_task())

    def prepare() -> None:
        with _worker_lock:
            model.prepare(inputs, scenario)

    def tick(share: float) -> None:
        if state is not None and state.state == "cancelled":
            raise Stopped

    try:
        result = attempt(inputs, scenario, replicate, controller, prepare, tick, most_late)
    except Stopped:
        return Failure("The run was cancelled.")
    return replace(result, error=None) if isinstance(result, Failure) else result
