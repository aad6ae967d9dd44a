"""How a setting states its default, unit, range and source, once.

The dialogs, the Python API and the reference in the manual all read that one statement.
"""

from __future__ import annotations

import dataclasses
import functools
import math
import os
from collections.abc import Mapping
from typing import Any, Callable, TypeVar, cast

import numpy as np

from ..errors import SettingError

OURS = "ETkit's own choice"
Job = TypeVar("Job", bound=Callable[..., Any])


@dataclasses.dataclass(frozen=True)
class Setting:
    """A choice among `options` (values and their labels), a number within `limits`, or a switch.

    The limits hold every value that can give a right result, and shut out the usual mistakes of
    unit. A number whose `default` is None may be left empty. `source` is that of the default.
    `name` is the argument in Python, and in capitals the parameter in QGIS, unless that is `key`.
    """

    label: str
    tip: str
    options: Mapping[Any, str] = dataclasses.field(default_factory=dict)
    limits: tuple[float, float] | None = None
    default: Any = None
    unit: str = ""
    source: str = ""
    is_whole: bool = False
    or_raster: bool = False  # whether a raster file may take the place of the number
    name: str = ""
    key: str = ""

    @property
    def parameter(self) -> str:
        return self.key or self.name.upper()

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def help(self) -> str:
        source = f"Source of the default: {self.source}." if self.source else ""
        return f"{self.tip} {source}".strip()

    @property
    def allowed(self) -> str:
        """The possible values in words."""
        if self.options:
            return "one of " + ", ".join(f'"{v}"' if v else str(v) for v in self.options)
        if self.limits is None:
            return "True or False"
        (low, high), kind = self.limits, "a whole number" if self.is_whole else "a number"
        if high == math.inf:
            return kind if low == -math.inf else f"{kind} of {low:g} or more"
        return f"{kind} from {low:g} to {high:g}"

    def check(self, value: Any) -> None:
        """Raise SettingError unless the value is possible. A number may also be an array."""
        if not self.accepts(value):
            shown = f'"{value}"' if isinstance(value, str) else value
            unit = f". Its unit is {self.unit}" if self.unit not in ("", "0 to 1") else ""
            usual = "" if self.default is None else f" The default is {self.default}."
            raise SettingError(
                f"The setting {self.name} ({self.parameter}) is {shown}, and must be "
                f"{self.allowed}{unit}.{usual}"
            )

    def accepts(self, value: Any) -> bool:
        if value is None:
            return self.default is None or isinstance(self.default, bool)
        if self.options:
            return isinstance(value, str) and value in self.options
        if isinstance(value, (str, os.PathLike)):
            return self.or_raster
        numbers = np.asarray(value)
        if numbers.dtype.kind not in "fiub":
            return False
        low, high = self.limits or (0, 1)
        is_inside = (numbers >= low) & (numbers <= high)
        is_whole = self.is_whole or not self.limits
        return bool(is_inside.all() and not (is_whole and (np.floor(numbers) != numbers).any()))


def setting(default: Any, label: str, tip: str = "", **facts: Any) -> Any:
    """A field of a `Settings` dataclass. `facts` are the other members of `Setting`."""
    stated = Setting(label, tip, default=default, **facts)
    return dataclasses.field(default=default, metadata={"setting": stated})


class Settings:
    """The base of a dataclass whose `setting` fields are checked when it is made."""

    def __post_init__(self) -> None:
        for name, stated in settings_of(type(self)).items():
            stated.check(getattr(self, name))


def checked(*settings: Setting) -> Callable[[Job], Job]:
    """Decorate a job whose keyword arguments include these settings."""

    def decorate(job: Job) -> Job:
        @functools.wraps(job)
        def run(*arguments: Any, **options: Any) -> Any:
            for stated in (one for one in settings if one.name in options):
                if stated.options and options[stated.name] == "":  # as an empty field gives it
                    options[stated.name] = None
                stated.check(options[stated.name])
            return job(*arguments, **options)

        vars(run)["settings"] = {stated.name: stated for stated in settings}
        return cast(Job, run)

    return decorate


def settings_of(owner: Any) -> dict[str, Setting]:
    """The settings of a `Settings` class or of a `checked` job, by name."""
    return getattr(owner, "settings", None) or _fields_of(owner)


@functools.cache
def _fields_of(kind: Any) -> dict[str, Setting]:
    return {
        field.name: dataclasses.replace(field.metadata["setting"], name=field.name)
        for field in (dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ())
        if "setting" in field.metadata
    }
