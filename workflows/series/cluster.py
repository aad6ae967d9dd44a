"""Runs the steps of a series on a Dask cluster. Dask is imported only when one is asked for."""

from __future__ import annotations

import sys
import time
import uuid
from asyncio import TimeoutError as AsyncTimeout
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Callable, NamedTuple

from ... import __version__
from ...errors import EtkitError, InputError
from ...feedback import Log
from ...formats.staging import write_text
from .steps import Plain

CONNECT_SECONDS = 10
SILENT_SECONDS = 20  # for which a scheduler may leave a question unanswered
WORKERLESS_SECONDS = 30

_POLL_SECONDS = 0.02
_PULSE_SECONDS = 1
_LOST = (OSError, AsyncTimeout, CancelledError)
_GO_ON = "Then run the job again: finished scenes are kept."


class Task(NamedTuple):
    """A `request` for `steps.serve`, and the files that a worker must see for it."""

    title: str
    request: Plain | None
    files: Sequence[str]


@contextmanager
def open_cluster(scheduler: Any, shared: Path, files: Sequence[str], log: Log) -> Iterator[Cluster]:
    """Join a scheduler by its address or through a client, and check every worker.

    Workers must see the folder `shared` and the `files`. A client that was given is left open.
    """
    with ExitStack() as stack:
        client = (
            stack.enter_context(_client(scheduler)) if isinstance(scheduler, str) else scheduler
        )
        # Workers prove by this file that they share the folder, and stop work when it is gone.
        mark = shared / f"running-{uuid.uuid4().hex}"
        write_text(mark, "")
        stack.callback(mark.unlink, missing_ok=True)
        cluster = Cluster(client, mark)
        cluster.check(files, log)
        yield cluster


class Cluster:
    def __init__(self, client: Any, mark: Path) -> None:
        self._client, self._mark = client, str(mark)
        self._name = f"The Dask scheduler {getattr(client.scheduler, 'address', 'of this client')}"
        self._threads: dict[str, int] = {}
        self._asked = self._staffed = time.monotonic()
        self._call = _worker_call()

    def check(self, files: Sequence[str], log: Log) -> None:
        """Stop now, and not an hour into the job, if a worker is unfit for it."""
        self._pulse(log)
        self._require_same_python()
        probe = Task("the first check", None, files)
        running = {
            self._submit(probe, workers=[worker], allow_other_workers=True): (0, probe)
            for worker in self._threads
        }
        try:
            while running:
                self._next_answer(running, log)
        finally:
            _release(running)
        log.note(f"{self._name} has {len(self._threads)} workers.")

    def run(
        self, tasks: Iterable[Task], count: int, log: Log
    ) -> Generator[tuple[int, Plain], None, None]:
        """Each task's number and answer, as they finish. Only a few wait at a time."""
        upcoming = enumerate(tasks)
        running: dict[Any, tuple[int, Task]] = {}
        self._staffed = time.monotonic()
        try:
            for done in range(count):
                log.progress(done / count)
                room = 2 * sum(self._threads.values()) + 2 - len(running)
                for number, task in islice(upcoming, max(room, 0)):
                    running[self._submit(task)] = number, task
                yield self._next_answer(running, log)
        finally:
            _release(running)

    def _submit(self, task: Task, **placing: Any) -> Any:
        if self._client.status != "running":
            raise self._lost()
        # One object, since Dask searches lists and dictionaries for tasks and keys.
        order = SimpleNamespace(
            request=task.request, files=task.files, mark=self._mark, version=__version__
        )
        return self._client.submit(self._call, order, key=f"etkit-{uuid.uuid4().hex}", **placing)

    def _next_answer(self, running: dict[Any, tuple[int, Task]], log: Log) -> tuple[int, Plain]:
        while True:
            log.check()
            for future in [future for future in running if future.done()]:
                if (answer := self._answer(future, running[future][1])) is not None:
                    return running.pop(future)[0], answer
            if time.monotonic() - self._asked > _PULSE_SECONDS:
                self._pulse(log)
            time.sleep(_POLL_SECONDS)

    def _answer(self, future: Any, task: Task) -> Plain | None:
        """None if the answer went down with its worker, in which case Dask runs the task again."""
        from distributed import KilledWorker

        try:
            answer = future.result(timeout=_PULSE_SECONDS)
        except (TimeoutError, AsyncTimeout):
            return None
        except KilledWorker:
            raise EtkitError(
                f"One Dask worker after another died on {task.title}. Give the workers more "
                f"memory or fewer threads, and read their logs. {_GO_ON}"
            ) from None
        except _LOST:
            raise self._lost() from None
        if "error" in answer:
            raise EtkitError(answer["error"])
        return answer

    def _pulse(self, log: Log) -> None:
        """Make sure that the scheduler answers and has workers."""
        self._threads = self._ask(lambda client: client.scheduler.ncores())
        self._asked = time.monotonic()
        if self._threads:
            self._staffed = self._asked
        elif self._asked - self._staffed > WORKERLESS_SECONDS:
            raise EtkitError(
                f'{self._name} has had no worker for {WORKERLESS_SECONDS} s. Start some with "dask '
                f'worker" and that address. {_GO_ON}'
            )
        else:
            log.note(f"{self._name} has no worker. Waiting for one.")

    def _require_same_python(self) -> None:
        """Dask sends compiled code, which another Python may crash on."""
        found = self._ask(lambda client: client.get_versions())
        ours = "{}.{}".format(*sys.version_info)
        for name, versions in {"the scheduler": found["scheduler"], **found["workers"]}.items():
            theirs = ".".join(versions["host"]["python"].split(".")[:2])
            if theirs != ours:
                raise EtkitError(
                    f"{self._name}: {name} runs Python {theirs}, and this computer {ours}. Dask "
                    f"needs the same on all. Start the cluster with Python {ours}."
                )

    def _ask(self, question: Callable[[Any], Any]) -> Any:
        if self._client.status != "running":
            raise self._lost()
        try:
            return self._client.sync(question, self._client, callback_timeout=SILENT_SECONDS)
        except _LOST:
            raise self._lost() from None

    def _lost(self) -> EtkitError:
        return EtkitError(
            f"{self._name} has stopped or no longer answers. Start it again, or leave the "
            f"scheduler empty to work on this computer. {_GO_ON}"
        )


def _release(futures: Iterable[Any]) -> None:
    for future in futures:
        future.release()


@contextmanager
def _client(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise EtkitError(
            "A scheduler needs Dask, which this Python lacks. Install the cluster's version of it "
            'with "python3 -m pip install distributed", using the Python that QGIS uses, and '
            "restart QGIS. Or leave the scheduler empty to work on this computer."
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (*_LOST, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start it, check that its address "
            "has the form tcp://host:8786, or leave it empty to work on this computer."
        ) from None
    try:
        yield client
    finally:
        with suppress(*_LOST):
            client.close(timeout=2)


def _worker_call() -> Callable[[Any], Plain]:
    """The function that workers run. Dask sends a nested function whole, and not by its name, so
    it runs where ETkit is missing and can say so. It must use nothing else of this module."""

    def call(order: Any) -> dict:
        import importlib
        import os

        from distributed import get_worker

        def failure(text: str) -> dict:
            return {"error": f"The Dask worker {get_worker().address} {text}"}

        install = f"Install ETkit {order.version} on every worker with pip, and restart them."
        try:
            if (version := importlib.import_module("etkit").__version__) != order.version:
                return failure(f"has ETkit {version}. {install}")
            steps, errors, feedback = (
                importlib.import_module(f"etkit.{name}")
                for name in ("workflows.series.steps", "errors", "feedback")
            )
        except (ImportError, AttributeError) as error:
            return failure(f"lacks ETkit or a library that it needs ({error}). {install}")
        for path in (order.mark, *order.files):
            if not os.path.exists(path):
                return failure(
                    f"cannot see {os.path.dirname(path) if path == order.mark else path}. The "
                    "inputs and the output folder must be on storage that this computer and every "
                    "worker reach under the same path."
                )
        log = feedback.Log(is_cancelled=lambda: not os.path.exists(order.mark))
        try:
            return steps.serve(order.request, log) if order.request else {}
        except errors.EtkitError as error:
            return failure(f"had to stop. {error}")

    return call
