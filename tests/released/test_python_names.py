"""Every import path, name and argument of a release still works."""

import enum
import importlib
import inspect
from itertools import takewhile

import pytest
from etkit.tests.released import promises

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

NEED_QGIS = ("etkit.algorithms", "etkit.plugin", "etkit.ui")
OF_NEWER_PYTHONS = {"add_note", "bit_count"}
PROMISES = [one for one in promises("offered.txt") if one.module != "etkit"]
PROMISES += promises("modules.txt")


def broken_arguments(value, promised):
    """Why a call that a release accepted would now fail or mean something else."""
    if not promised or isinstance(value, enum.EnumMeta):
        return []
    now = inspect.signature(value).parameters
    names = [name.rstrip("=") for name in promised]
    by_position = list(takewhile(lambda name: name != "*", names))
    positional = [name for name, one in now.items() if one.kind < one.KEYWORD_ONLY]
    plain = {n: p for n, p in now.items() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    return [
        *(f"{name} is gone" for name in names if name not in now and name != "*"),
        *(
            f"{n} is required"
            for n, p in plain.items()
            if p.default is p.empty and n not in promised
        ),
        *(["the order changed"] if positional[: len(by_position)] != by_position else []),
    ]


def broken(promise):
    module = importlib.import_module(promise.module)
    if not promise.name:
        return []
    if not hasattr(module, promise.name):
        return ["it is gone"]
    value = getattr(module, promise.name)
    members = [name for name in promise.members if name not in OF_NEWER_PYTHONS]
    lost = [f".{name} is gone" for name in members if not hasattr(value, name)]
    return lost + broken_arguments(value, promise.arguments)


def test_the_lists_were_read_whole():
    assert len([one for one in PROMISES if one.arguments]) > 900
    assert len({one.module for one in PROMISES}) > 240


def test_names_that_need_no_qgis():
    own = [one for one in PROMISES if not one.module.startswith(NEED_QGIS)]
    assert not [f"{one}: {why}" for one in own for why in broken(one)]


def test_names_that_need_qgis(qgis_app):
    own = [one for one in PROMISES if one.module.startswith(NEED_QGIS)]
    assert not [f"{one}: {why}" for one in own for why in broken(one)]


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda a, b=1, d=2: 0, "c is gone"),
        (lambda a, b, *, c=2: 0, "b is required"),
        (lambda a, b=1, *, c=2, d: 0, "d is required"),
        (lambda a, d=0, b=1, *, c=2: 0, "the order changed"),
        (lambda a, *, b=1, c=2: 0, "the order changed"),
    ],
)
def test_the_check_finds(function, reason):
    assert broken_arguments(function, ["a", "b=", "*", "c="]) == [reason]
