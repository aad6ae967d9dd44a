"""Keeps the import paths of earlier releases working, with a DeprecationWarning.

The finder answers only for ETkit's own modules that `old_names` lists.
"""

from __future__ import annotations

import functools
import importlib
import inspect
import operator
import sys
import warnings
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import FunctionType, ModuleType
from typing import Any

from .old_names import ARGUMENTS, MEMBERS, MODULES, NAMES

_PACKAGE = __name__.rpartition(".")[0]  # the plugin's folder may have any name
_LISTED = {*MODULES, *(name.partition(":")[0] for name in NAMES)}


def install() -> None:
    """Add the finder, in place of one that an earlier loading of the plugin has left."""
    others = [one for one in sys.meta_path if type(one).__module__ != __name__]
    sys.meta_path[:] = [_Finder(), *others]


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        old = name.removeprefix(f"{_PACKAGE}.")
        if old == name or old not in _LISTED:
            return None
        spec: Any = PathFinder.find_spec(name, path)
        if spec is None:
            return ModuleSpec(name, _MovedLoader())  # type: ignore[arg-type]
        spec.loader.create_module = lambda spec: _Module(spec.name)
        return spec


class _MovedLoader:
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _MovedModule(spec.name)

    def exec_module(self, module: _Module) -> None:
        _warn(module.__name__, f"{_PACKAGE}.{MODULES[_path_of(module)]}")


class _Module(ModuleType):
    """A module that is still there, and answers for the names that have left it."""

    def __getattr__(self, name: str) -> Any:
        value, successor = _find(self, name)
        _warn(f"{self.__name__}.{name}", successor)
        return value


class _MovedModule(_Module):
    """An old path. Reading and setting a name both reach the module at its new place."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return [name for name in dir(self) if not name.startswith("_")]
        return _find(self, name)[0]

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("__"):
            super().__setattr__(name, value)
            return
        module = _load(MODULES[_path_of(self)])
        vars(self).setdefault("__before__", {}).setdefault(name, getattr(module, name, None))
        setattr(module, name, value)

    def __delattr__(self, name: str) -> None:
        """Undo the setting of a name, as the tools that patch a module for a test expect."""
        setattr(_load(MODULES[_path_of(self)]), name, vars(self)["__before__"].pop(name))

    def __dir__(self) -> list[str]:
        old = _path_of(self)
        changed = [key.partition(":")[2] for key in NAMES if key.startswith(f"{old}:")]
        return [*dir(_load(MODULES[old])), *changed]


def _path_of(module: ModuleType) -> str:
    return module.__name__.removeprefix(f"{_PACKAGE}.")


def _load(place: str) -> Any:
    path, _, name = place.partition(":")
    module = importlib.import_module(f"{_PACKAGE}.{path}")
    return getattr(module, name) if name else module


def _find(module: ModuleType, name: str) -> tuple[Any, str]:
    """What an old name stands for, and where that is today."""
    old = _path_of(module)
    now = NAMES.get(f"{old}:{name}", name if old in MODULES else "")
    if callable(now):
        return now(_load), ""
    # A module that became a package has its successor inside it, which Python must still find.
    if not now or name.startswith("__") or _is_submodule(module, name):
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
    place = now if ":" in now else f"{MODULES.get(old, old)}:{now}"
    value, successor = _load(place), f"{_PACKAGE}.{place.replace(':', '.')}"
    for loaded in [name for name in sys.modules if name.startswith(f"{_PACKAGE}.")]:
        _add_old_members(sys.modules[loaded])
    is_defined_there = getattr(value, "__module__", "") == successor.rpartition(".")[0]
    return _with_old_arguments(value) if is_defined_there else value, successor


def _is_submodule(module: ModuleType, name: str) -> bool:
    return PathFinder.find_spec(name, vars(module).get("__path__", [])) is not None


@functools.cache
def _add_old_members(module: ModuleType) -> None:
    """Give the module's classes their old members: a function may return any of them."""
    for value in vars(module).values():
        if isinstance(value, type) and value.__module__ == module.__name__:
            members = {*vars(value), *vars(value).get("__annotations__", ())}
            for old, word in MEMBERS.items():
                if word in members and old not in members:
                    setattr(value, old, property(operator.attrgetter(word)))


def _with_old_arguments(value: Any) -> Any:
    """The function or class, which now also takes its arguments' old names."""
    if isinstance(value, FunctionType):
        return _translating(value)
    if isinstance(value, type):
        for name, member in list(vars(value).items()):
            function = getattr(member, "__func__", member) if name == "__new__" else member
            if isinstance(function, FunctionType) and (new := _translating(function)) != function:
                setattr(value, name, new)
    return value


@functools.cache
def _translating(function: FunctionType) -> Any:
    signature = inspect.signature(function)
    given = signature.parameters
    renamed = {old: new for old, new in ARGUMENTS.items() if new in given and old not in given}
    if not renamed:
        return function

    @functools.wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        return function(*arguments, **{renamed.get(k, k): value for k, value in options.items()})

    earlier = {new: old for old, new in renamed.items()}
    parameters = [one.replace(name=earlier.get(name, name)) for name, one in given.items()]
    call.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return call


def _warn(old: str, successor: str) -> None:
    advice = f"It is now {successor}." if successor else "It has no successor."
    warnings.warn(
        f"{old} is a name of an earlier ETkit, and still works. {advice} The manual's Python page "
        "lists the public names.",
        DeprecationWarning,
        stacklevel=3,
    )
