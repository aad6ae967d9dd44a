"""Processing parameters from the settings that `science` and `workflows` state."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, TypeVar

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..science.settings import Setting, Settings, settings_of
from . import parameters as p
from .inputs import Inputs

Group = TypeVar("Group", bound=Settings)


def parameter_of(setting: Setting) -> Parameter:
    texts = setting.parameter, setting.title, setting.help
    if setting.options:
        return p.choice(*texts, setting.options, setting.default)
    if setting.limits:
        return p.number(*texts, setting.default, setting.limits, whole=setting.is_whole)
    return p.switch(*texts, default=setting.default)


def setting_parameters(kind: Any, without: Collection[str] = ()) -> list[Parameter]:
    """The advanced parameters for a `Settings` class."""
    stated = (one for name, one in settings_of(kind).items() if name not in without)
    return p.advanced(*map(parameter_of, stated))


def value_of(setting: Setting, inputs: Inputs) -> Any:
    if setting.options:
        return inputs.choice(setting.parameter, setting.options)
    if setting.limits:
        return (inputs.integer if setting.is_whole else inputs.number)(setting.parameter)
    return inputs.switch(setting.parameter)


def values_of(owner: Any, inputs: Inputs) -> dict[str, Any]:
    """The arguments for the settings of a job or a class, as far as the algorithm has them."""
    stated = settings_of(owner).items()
    return {name: value_of(one, inputs) for name, one in stated if inputs.has(one.parameter)}


def read_settings(kind: type[Group], inputs: Inputs, without: Collection[str] = ()) -> Group:
    """The group of settings that the parameters of `setting_parameters` hold."""
    return kind(**{k: value for k, value in values_of(kind, inputs).items() if k not in without})
