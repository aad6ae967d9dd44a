"""What only the user can settle about a table, gathered into one refusal with its likely answer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Callable, TypeVar

from ...errors import InputError
from ...feedback import Log
from .column_setting import Choice, with_choice

_Result = TypeVar("_Result")


class UncertainColumn(InputError):
    """The column or unit of `name` is unclear. `choice` and `others` are the likely answer."""

    def __init__(
        self, message: str, name: str, choice: Choice, others: Mapping[str, Choice] | None = None
    ) -> None:
        super().__init__(message)
        self.name, self.choice = name, choice
        self.choices = {name: choice, **(others or {})}

    def as_warning(self) -> str:
        """The cause and its answer, where the import goes on without one."""
        return (
            f"{self} To follow that, set Columns to {columns_text(self.choices)}."
            if self.choice.column
            else str(self)
        )


class UnsettledTable(InputError):
    """A table cannot be imported as it is. `columns` is the COLUMNS text that would read it."""

    def __init__(self, message: str, columns: str = "") -> None:
        super().__init__(message)
        self.columns = columns


@dataclass
class Questions:
    """The causes that stop an import, and the choices that were assumed in order to read on."""

    causes: list[str] = field(default_factory=list)
    assumed: dict[str, Choice] = field(default_factory=dict)

    def read_on(self, read: Callable[[dict[str, Choice], Log], _Result], log: Log) -> _Result:
        """Call `read` until it succeeds, each time with the likely answer to one more question.

        So each answer has been tried before it is offered. One that fails gives way to the next
        that is proposed, and then to leaving the variable out.
        """
        tries: dict[str, int] = {}
        while True:
            own = Log(is_cancelled=log.is_cancelled)
            try:
                result = read(self.assumed, own)
            except UncertainColumn as question:
                tries[question.name] = count = tries.get(question.name, 0) + 1
                if count > 3:
                    raise
                self.causes += [str(question)] if count == 1 else []
                self.assumed |= question.choices if count < 3 else {question.name: Choice(None)}
            else:
                log.repeat(own)
                return result

    def refuse_if_any(self, columns: str | None) -> None:
        """Raise the one refusal. `columns` is what the user has typed so far."""
        if not self.causes:
            return
        text = columns_text(self.assumed, columns or "") if self.assumed else ""
        lines = _numbered(self.causes)
        if text:
            lines.append(f"If this is right, paste it into Columns (COLUMNS): {text}")
        raise UnsettledTable(" ".join(lines), text)


def columns_text(choices: Mapping[str, Choice], typed: str = "") -> str:
    for name, choice in choices.items():
        typed = with_choice(typed, name, choice)
    return typed


def _numbered(causes: Sequence[str]) -> list[str]:
    return [f"({i}) {cause}" for i, cause in enumerate(causes, 1)] if causes[1:] else list(causes)
