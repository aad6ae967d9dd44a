"""Lets a job's thread touch the project's layers, which belong to the main thread."""

from __future__ import annotations

from concurrent.futures import Future
from concurrent.futures import TimeoutError as NoAnswer
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, QThread, pyqtSignal, pyqtSlot

_PATIENCE = 10  # seconds. A script may be holding the main thread until the job ends.


class MainThread(QObject):
    """Make it on the main thread."""

    _asked = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._asked.connect(self._answer)

    def call(self, function: Callable[[], Any], *, may_skip: bool = False) -> Any:
        """The function's result, or None if the main thread stays busy.

        The function is then called later, or with `may_skip` never.
        """
        if QThread.currentThread() == self.thread():
            return function()
        answer: Future[Any] = Future()
        self._asked.emit(function, answer)
        try:
            return answer.result(_PATIENCE)
        except NoAnswer:
            return None if not may_skip or answer.cancel() else answer.result()

    @pyqtSlot(object, object)
    def _answer(self, function: Callable[[], Any], answer: Future[Any]) -> None:
        if answer.set_running_or_notify_cancel():
            try:
                answer.set_result(function())
            except Exception as error:  # noqa: BLE001 - it is raised on the thread that asked
                answer.set_exception(error)
