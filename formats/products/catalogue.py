"""The ET products that ETkit knows, and the words that name a layer's content.

Both are tables in `formats/data`. Their `name`, `word` and `other_layers` are regular expressions
in lower case, and the first row that matches counts.
"""

from __future__ import annotations

import csv
import functools
import re
from pathlib import Path
from typing import NamedTuple

_DATA = Path(__file__).parents[1] / "data"
_ET_WORDS = re.compile(r"et|evap|evaporation|evapotranspiration")
# After such a word, the one before it says how ET was treated: eta_qa_masked.
_TREATMENT = re.compile(r"mask(ed)?|filter(ed)?|corrected|free|applied|passed|based")
_WAPOR_PART = re.compile(r"l[123][-_](?:[a-z]{3}[-_])?[eti][-_]")


class Product(NamedTuple):
    """`period` is "day", "8 days", "dekad", "month", "year" or empty.

    `scale` is that of its whole numbers, and `codes` are the first and the last whole number that
    stand for no value.
    """

    name: str
    period: str
    unit: str
    scale: float | None
    codes: tuple[int, int] | None
    other_layers: str


class Content(NamedTuple):
    """What a text calls a layer. `quantity` is "other" for one that ETkit has no use for."""

    quantity: str = ""  # or a key of QUANTITIES, or "reference"
    meaning: str = ""
    says_et: bool = False
    outranks_et: bool = False  # whether it holds even beside the word ET, as "anomaly" does


def product_in(name: str) -> Product | None:
    """The product whose code stands anywhere in a name."""
    row = next((row for row in _rows("et_products") if re.search(row["name"], name.lower())), None)
    if row is None:
        return None
    codes = (int(row["first_code"]), int(row["last_code"])) if row["first_code"] else None
    scale = float(row["scale"]) if row["scale"] else None
    return Product(row["product"], row["period"], row["unit"], scale, codes, row["other_layers"])


def content_in(text: str, product: Product | None = None) -> Content:
    """The content that a file name, a band name or a tag speaks of."""
    lower = text.lower().replace("et0", "eto")
    all_words = re.findall("[a-z]+", lower)
    words = [
        word
        for word, after in zip(all_words, [*all_words[1:], ""])
        if not _TREATMENT.fullmatch(after)
    ]
    own = [word for word in words if product and re.fullmatch(product.other_layers, word)]
    if product and product.name == "GLEAM" and not re.search(r"(?<![^\W_])Et(?![a-z])", text):
        own = [word for word in own if word != "et"]  # only its spelling Et means transpiration
    if product and own:
        return Content("other", f'the layer "{own[0].upper()}" of {product.name}', outranks_et=True)
    if _WAPOR_PART.search(lower):
        return Content("other", "only a part of ET", outranks_et=True)
    says_et = any(_ET_WORDS.fullmatch(word) for word in words)
    for row in _rows("layer_words"):
        if not any(re.fullmatch(row["word"], word) for word in words):
            continue
        outranks_et = row["outranks_et"] == "yes"
        if outranks_et or row["quantity"] == "eta" or not says_et:
            return Content(row["quantity"] or "other", row["meaning"], says_et, outranks_et)
    return Content(says_et=says_et)


@functools.cache
def _rows(table: str) -> list[dict[str, str]]:
    with open(_DATA / f"{table}.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))
