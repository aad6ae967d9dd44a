"""Writes docs/python-reference.md from the public names themselves: `make docs`."""

from __future__ import annotations

import ast
import dataclasses
import importlib
import inspect
import textwrap
from collections.abc import Iterator
from typing import Any

from ..formats.staging import write_text
from ..science.settings import Setting, settings_of
from . import CHECKOUT
from .markdown import markdown_table

PAGE = CHECKOUT / "docs" / "python-reference.md"
_PACKAGE = importlib.import_module("..", __package__)
_INTRODUCTION = """\
# Python reference

These are all the [public names](python.md#what-is-public). `make docs` writes this page from
their docstrings and settings."""
_EQUATIONS = """\
## Equations

They take numbers or numpy arrays, and NaN is no-data. Import them from their module, as in
`from etkit.science.solar import day_length`."""


def reference() -> str:
    """The page as Markdown."""
    sections: dict[str, list[str]] = {"Functions": [], "Reports": [], "Types": [], "Errors": []}
    for name in sorted(_PACKAGE.__all__, key=str.lower):
        value = getattr(_PACKAGE, name)
        if isinstance(value, type):
            title = "Errors" if issubclass(value, Exception) else "Types"
        else:
            title = "Reports" if ".reports." in value.__module__ else "Functions"
        sections[title] += _entry(name, value)
    blocks = [block for title, entries in sections.items() for block in (f"## {title}", *entries)]
    return "\n\n".join([_INTRODUCTION, *blocks, _EQUATIONS, *_equations()]) + "\n"


def _entry(name: str, value: Any) -> Iterator[str]:
    yield f"### {name}"
    if not (isinstance(value, type) and issubclass(value, Exception)):
        call = f"etkit.{name}({_arguments(value)})"
        yield textwrap.fill(call, 96, initial_indent="    ", subsequent_indent="        ")
    yield _docstring(value)
    if members := list(_members(value)):
        yield markdown_table(("Member", "Gives"), members)
    if stated := settings_of(value):
        yield markdown_table(
            ("Setting", "Default", "Values", "Meaning"), map(_row, stated.values())
        )


def _arguments(value: Any) -> str:
    """Without annotations, whose text differs between versions of Python."""
    texts: list[str] = []
    for name, one in inspect.signature(value).parameters.items():
        if one.kind == one.KEYWORD_ONLY and "*" not in texts:
            texts.append("*")
        is_plain = one.default is None or isinstance(one.default, (str, int, float, tuple))
        default = f"={one.default!r}" if is_plain else "" if one.default is one.empty else "=..."
        texts.append(name + default.replace("'", '"'))
    return ", ".join(texts)


def _docstring(value: Any) -> str:
    text = inspect.cleandoc(value.__doc__ or "")
    if not text or (dataclasses.is_dataclass(value) and text.startswith(f"{value.__name__}(")):  # type: ignore[union-attr]
        raise SystemExit(f"{value} is public, and needs a docstring.")
    return text


def _members(value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, type):
        for name, member in vars(value).items():
            is_method = inspect.isfunction(member)
            is_shown = is_method or hasattr(member, "func") or isinstance(member, property)
            if is_shown and member.__doc__ and not name.startswith("_"):
                yield f"`{name}{'()' * is_method}`", _first_paragraph(member.__doc__)


def _row(stated: Setting) -> tuple[str, ...]:
    default = repr(stated.default).replace("'", '"')
    return f"`{stated.name}`", f"`{default}`", stated.allowed, f"{stated.title}. {stated.help}"


def _equations() -> Iterator[str]:
    for file in sorted((CHECKOUT / "science").glob("[!_]*.py")):
        tree = ast.parse(file.read_text(encoding="utf-8"))
        rows = [
            (f"`{node.name}`", _first_paragraph(ast.get_docstring(node) or ""))
            for node in tree.body
            if isinstance(node, (ast.FunctionDef, ast.ClassDef)) and not node.name.startswith("_")
        ]
        yield f"### science.{file.stem}"
        yield ast.get_docstring(tree) or ""
        yield markdown_table(("Name", "Gives"), rows)


def _first_paragraph(docstring: str) -> str:
    return " ".join(docstring.split("\n\n")[0].split()).replace("|", r"\|")


if __name__ == "__main__":
    write_text(PAGE, reference())
    print(PAGE)
