"""The crop class of each pixel, from polygons and the names of their crops."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ...errors import SettingError
from ...feedback import Log
from ...formats.geometry import Shapes
from ...formats.raster.grid import Grid, Window
from ...formats.vector.polygon_mask import PolygonMask
from ...science.arrays import Array
from ...science.vegetation_et import Crop
from ...wording import listed

# Whole words, without accents. The first class that matches is taken, so an olive orchard is olive.
_WORDS = {
    Crop.VINE: r"vines?|vineyards?|(wine ?)?grape(s|vines?)?"
    r"|vid|vin(a|as|edos?|ha)|uvas?|انگور|تاکستان",
    Crop.OLIVE: r"oliv(es?|os?|ar|al)|زیتون",
    Crop.ORCHARD: r"orchards?|(almond|pistachio|walnut|pecan|apple|pear|orange|pomegranate)s?"
    r"|citrus|peach(es)?|cherr(y|ies)|frutal(es)?|almendros?|pomar|باغ|پسته|بادام|گردو|مرکبات",
    Crop.RICE: r"rice|paddy|arroz|برنج",
}


def crop_class(name: object) -> Crop:
    letters = unicodedata.normalize("NFKD", str(name).lower().replace("_", " "))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    found = (crop for crop, words in _WORDS.items() if re.search(rf"\b({words})\b", plain))
    return next(found, Crop.FIELD_CROP)


class CropClasses:
    """Polygons by class. Pixels outside them, and crops of other names, are field crops."""

    def __init__(self, shapes: Shapes, names: Sequence[object], grid: Grid) -> None:
        if len(names) != len(shapes.wkb):
            raise SettingError(
                f"There are {len(shapes.wkb)} crop polygons and {len(names)} crop names. Choose "
                "the column that names each polygon's crop (CROP_FIELD)."
            )
        self._classes = {str(name): crop_class(name) for name in names}
        self._masks = {}
        for crop in sorted(set(self._classes.values()) - {Crop.FIELD_CROP}):
            own = [wkb for wkb, name in zip(shapes.wkb, names) if self._classes[str(name)] == crop]
            self._masks[crop] = PolygonMask(Shapes(own, shapes.crs), grid)

    def read(self, window: Window) -> Array:
        classes = np.zeros(window.shape, np.uint8)
        for crop, mask in self._masks.items():
            classes[mask.read(window)] = crop
        return classes

    def report(self, log: Log) -> None:
        for crop in sorted(set(self._classes.values())):
            names = [name for name, own in self._classes.items() if own == crop]
            title = crop.name.lower().replace("_", " ")
            log.note(f"The vegetation index took as {title}: {listed(names, 12, quote=True)}.")
        if not any(mask.window for mask in self._masks.values()):
            log.warn(
                "No polygon of vine, olive, orchard or rice lies on the image, so the crop layer "
                "changed nothing. Check its CRS, and write those words in its column."
            )
