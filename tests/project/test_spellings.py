"""Reads the syntax tree of all shipped code for what would fail on Qt6 or disturb QGIS."""

import ast
import enum
import importlib
import re
from fnmatch import fnmatchcase

import pytest
from etkit.scripts import CHECKOUT
from etkit.scripts.build_zip import shipped_files

ALLOWED = {"ui/compat.py": "qgis.*", "formats/gdal_before_3_4.py": "osgeo.gdal.SetConfigOption"}
BANNED = {
    "not on Qt6": "PyQt5* PyQt6* sip sip.* *.exec_ *.print_ *.QRegExp* *.QDesktopWidget *.MidButton"
    " *.QTextCodec *.toTime_t *.backend_qt5* qgis.*.QVariant.* qgis.core.QgsField",
    "a choice by version number": "*.QGIS_VERSION_INT *.versionInt",
    "a pandas date operation": "pandas.to_datetime pandas.to_timedelta pandas.*_range"
    " pandas.Timestamp pandas.Timedelta pandas.Period* pandas.DatetimeIndex pandas.Grouper"
    " pandas.DateOffset pandas.offsets* *.resample *.tz_localize *.tz_convert *.to_period"
    " *.dt.year *.dt.month *.dt.day* *.dt.hour *.dt.date *.dt.normalize *.dt.floor *.dt.strftime",
    "process-wide": "*UseExceptions osgeo.gdal.SetConfigOption osgeo.gdal.SetCacheMax"
    " osgeo.gdal.SetErrorHandler numpy.seterr numpy.random.seed numpy.set_printoptions"
    " matplotlib.pyplot* matplotlib.use matplotlib.rc matplotlib.style.use"
    " matplotlib.rcParams.update pandas.set_option pandas.options.* warnings.filterwarnings"
    " warnings.simplefilter os.chdir os.putenv os.environ.update os.environ.setdefault"
    " locale.setlocale logging.basicConfig sys.path.* multiprocessing* *.ProcessPoolExecutor",
}


def full_names(tree):
    """Yield (line, name) for each import and dotted name, with imports and aliases spelt out."""
    meanings = {}

    def spell(node):
        if isinstance(node, ast.Attribute):
            return f"{spell(node.value)}.{node.attr}"
        return meanings.get(node.id, node.id) if isinstance(node, ast.Name) else "?"

    for node in ast.walk(tree):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            origin = getattr(node, "module", None)
            for alias in node.names:
                name = f"{origin}.{alias.name}" if origin else alias.name
                if origin or alias.asname:
                    meanings[alias.asname or alias.name] = name
                if not name.startswith("qgis.core."):  # may serve only as an annotation
                    yield node.lineno, name
    for scope in (node for node in ast.walk(tree) if isinstance(node, (ast.Module, ast.ClassDef))):
        meanings["self"] = next(map(spell, getattr(scope, "bases", [])), "") + "()"
        for node in sorted(_expressions(scope), key=lambda node: node.lineno):
            if isinstance(node, ast.Assign):
                if isinstance(node.targets[0], ast.Name) and spell(node.value).startswith("qgis."):
                    meanings[node.targets[0].id] = spell(node.value)
            else:
                yield node.lineno, spell(node.func if isinstance(node, ast.Call) else node)


def _expressions(scope):
    return (n for n in ast.walk(scope) if isinstance(n, (ast.Assign, ast.Attribute, ast.Call)))


def qt_problem(name):
    """What is wrong with a name from QGIS or Qt, found by looking it up in this QGIS."""
    module, path = re.fullmatch(r"(qgis(?:\.PyQt)?(?:\.\w+)?)(.*)", name).groups()
    found = importlib.import_module(module)
    for part in path.replace("()", "").split(".")[1:]:
        owner, found = found, getattr(found, part, None)
        if found is None:
            return None if "()" in path or not hasattr(owner, "__name__") else "not in this QGIS"
        is_member = isinstance(found, enum.Enum) or type(type(found)).__name__ == "enumtype"
        if is_member and not isinstance(found, owner if isinstance(owner, type) else object):
            return f"an unscoped enum: add .{type(found).__name__}"
    return None


def problems(source, file=""):
    found = set()
    for line, name in full_names(ast.parse(source, feature_version=(3, 9))):
        if fnmatchcase(name, ALLOWED.get(file, "")):
            continue
        reasons = [
            reason
            for reason, patterns in BANNED.items()
            if any(fnmatchcase(name, pattern) for pattern in patterns.split())
        ]
        if re.match(r"qgis\.(core|gui|PyQt)\.", name):
            reasons.append(qt_problem(name))
        found |= {f"{file}:{line}: {name} is {reason}" for reason in reasons if reason}
    return sorted(found)


def test_shipped_code_keeps_to_portable_spellings():
    sources = [name for name in shipped_files() if name.endswith(".py")]
    found = [
        problem
        for name in sources
        for problem in problems((CHECKOUT / name).read_text(encoding="utf-8"), name)
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("from qgis.PyQt.QtCore import Qt\nQt.AlignLeft", "unscoped"),
        ("from qgis.core import QgsWkbTypes as W\nW.Point", "unscoped"),
        ("from qgis import core\nk = core.QgsProcessingParameterNumber\nk.Double", "unscoped"),
        (
            "from qgis.PyQt.QtWidgets import QDialog\nclass D(QDialog): self.Accepted",
            "unscoped",
        ),
        ("from qgis.core import Qgis\nQgis.NoSuchEnum.Member", "not in this QGIS"),
        ("from qgis.PyQt.QtCore import QVariant\nQVariant.Double", "not on Qt6"),
        ("from PyQt5 import QtCore", "not on Qt6"),
        ("dialog.exec_()", "not on Qt6"),
        ("import pandas as pd\npd.to_datetime(x)", "pandas date"),
        ("table['date'].dt.year", "pandas date"),
        ("from osgeo import gdal\ngdal.UseExceptions()", "process-wide"),
        ("from matplotlib import pyplot", "process-wide"),
    ],
)
def test_the_check_finds(source, reason):
    assert any(reason in problem for problem in problems(source))


def test_the_check_lets_portable_code_pass():
    assert not problems(
        "import datetime as dt\nfrom qgis.PyQt.QtCore import Qt\n"
        "Qt.AlignmentFlag.AlignLeft, dt.date, limits.dt, dialog.exec()"
    )
