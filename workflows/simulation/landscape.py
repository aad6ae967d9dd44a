"""The land of the simulated sample: pivots and orchards between a lake and desert hills.

Everything here is invented. Positions are in pixels from the top left corner.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...science.arrays import Array

HEIGHT, WIDTH = 270, 360
PIXEL = 30.0  # m
PLAIN_ELEVATION = 1200.0  # m

_ROWS, _COLUMNS = np.mgrid[:HEIGHT, :WIDTH] + 0.5
_SPACING = 30  # between pivots
# A letter is a pivot of that crop, and a capital a large one. Odd rows are set off by half a step.
_PIVOTS = (
    ".Mw.A.......",
    "AC.MWp......",
    ".WAfCMa.....",
    "pMCAW.AM.c..",
    "...mAPCfAW..",
    "....WMACMp.A",
    ".......aWCM.",
    "........AMfW",
    ".......CWPa.",
)
_LETTERS = {"a": "alfalfa", "c": "cotton", "f": "fallow", "m": "maize", "p": "potato", "w": "wheat"}
# Days of the year, and the share of the ground that green leaves cover on each.
_CALENDARS = {
    "wheat": ((30, 85, 135, 165), (0.3, 0.95, 0.95, 0)),
    "maize": ((112, 132, 168, 225, 255), (0, 0.1, 0.97, 0.97, 0.3)),
    "cotton": ((110, 140, 195, 250), (0, 0.1, 0.85, 0.85)),
    "potato": ((80, 100, 138, 180, 210), (0, 0.1, 0.88, 0.88, 0)),
    "pistachio": ((80, 125), (0.1, 0.55)),
    "fallow": ((1,), (0,)),
}
_CUTTING_CYCLE = 34  # days
_REGROWTH = (0, 3, 18), (0.25, 0.3, 0.98)  # alfalfa, by days since the cut


@dataclass(frozen=True)
class Field:
    """`delay` shifts the crop's calendar, in days. `supply` is the share of its demand met."""

    name: str
    crop: str
    row: float
    column: float
    radius: float
    is_pivot: bool
    delay: float
    supply: float

    def cover(self, doy: Array) -> Array:
        """The share of the ground under green leaves."""
        if self.crop == "alfalfa":
            return np.interp((doy - 2 * self.delay) % _CUTTING_CYCLE, *_REGROWTH)
        return np.interp(doy - self.delay, *_CALENDARS[self.crop])

    def outline(self) -> tuple[Array, Array]:
        """Rows and columns of a closed ring."""
        corners = 48 if self.is_pivot else 4
        angle = 2 * np.pi * (np.arange(corners + 1) % corners + 0.5) / corners
        reach = self.radius / np.cos(np.pi / corners)
        return self.row - reach * np.sin(angle), self.column + reach * np.cos(angle)


class Ground(NamedTuple):
    """The state of the ground on a day. `et_fraction` is the true ET over the alfalfa reference."""

    cover: Array
    wetness: Array
    et_fraction: Array


class Landscape:
    """The fields, and maps of what does not change over the season."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.fields = _pivots(rng) + _orchards(rng)
        shore = np.hypot((_ROWS - 218) / 27, (_COLUMNS - 60) / 36) + 0.13 * patches(rng, 8)
        self.water = np.clip((1 - shore) * 30, 0, 1)
        self.elevation = _terrain(rng, shore)
        self.soil_brightness = (
            1 + 0.05 * patches(rng, 14) + 0.025 * patches(rng, 1.2)
        ) - np.minimum((self.elevation - PLAIN_ELEVATION) / 500, 0.3)
        reeds = np.clip((1.24 - shore + 0.04 * patches(rng, 2)) * 5, 0, 0.8)
        self._wild_cover = np.maximum(reeds, _wadi(rng) + 0.012 * np.abs(patches(rng, 4)))
        self._vigour = 1 - 0.06 * np.abs(patches(rng, 2.5))
        self._field_number = np.zeros((HEIGHT, WIDTH), int)  # 0 outside the fields
        self._field_share = np.zeros((HEIGHT, WIDTH))
        for number, field in enumerate(self.fields, 1):
            self._plant(number, field, rng)

    def ground(self, doy: Array, rain_wetness: Array, where: Any = ...) -> Ground:
        """The whole map on one day, or the pixel at the index `where` on many."""
        number, share = self._field_number[where], self._field_share[where]
        crop = np.array([0 * doy, *(field.cover(doy) for field in self.fields)])[number]
        supply = np.array([0.8, *(field.supply for field in self.fields)])[number]
        cover = share * crop * self._vigour[where] + (1 - share) * self._wild_cover[where]
        irrigated = share * np.clip(crop * 12, 0, 1)
        wetness = np.maximum(0.3 * irrigated * supply, rain_wetness)
        transpiration = 1.04 * supply * cover**0.85
        land = transpiration + (1 - transpiration / 1.04) * (0.02 + 0.6 * wetness)
        return Ground(cover, wetness, land + self.water[where] * (0.7 - land))

    def _plant(self, number: int, field: Field, rng: np.random.Generator) -> None:
        south, east = np.abs(_ROWS - field.row), np.abs(_COLUMNS - field.column)
        distance = np.hypot(south, east) if field.is_pivot else np.maximum(south, east)
        inside = distance < field.radius + 0.5
        self._field_number[inside] = number
        self._field_share[inside] = np.minimum(field.radius + 0.5 - distance[inside], 1)
        if field.is_pivot and rng.random() < 0.35:  # a blocked nozzle leaves a ring
            ring = distance[inside] - rng.uniform(0.45, 0.8) * field.radius
            self._vigour[inside] *= 1 - 0.25 * np.exp(-(ring**2))


def blur(image: Array, sigma: float) -> Array:
    """A Gaussian blur, `sigma` in pixels."""
    down, across = (_gaussian_matrix(size, sigma) for size in image.shape)
    return down @ image @ across.T


def patches(rng: np.random.Generator, size: float) -> Array:
    """A random map with mean 0 and standard deviation 1, whose features span `size` pixels."""
    margin = math.ceil(2 * size)  # the blur is uneven near an edge
    noise = rng.standard_normal((HEIGHT + 2 * margin, WIDTH + 2 * margin))
    image = blur(noise, size)[margin:-margin, margin:-margin]
    return (image - image.mean()) / image.std()


def _gaussian_matrix(size: int, sigma: float) -> Array:
    distance = np.abs(np.subtract.outer(np.arange(size), np.arange(size))) / sigma
    weights = np.exp(-0.5 * np.minimum(distance, 8) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)


def _pivots(rng: np.random.Generator) -> list[Field]:
    places = [
        (row, column, letter)
        for row, letters in enumerate(_PIVOTS)
        for column, letter in enumerate(letters)
        if letter != "."
    ]
    return [
        Field(
            name=f"Pivot {number:02}",
            crop=_LETTERS[letter.lower()],
            row=24.5 + round(row * _SPACING * 0.89),
            column=17.5 + round((column + row % 2 / 2) * _SPACING * 0.94),
            radius=13 if letter.isupper() else 10,
            is_pivot=True,
            delay=rng.uniform(-12, 12),
            supply=1 if rng.random() < 0.7 else rng.uniform(0.65, 0.9),
        )
        for number, (row, column, letter) in enumerate(places, 1)
    ]


def _orchards(rng: np.random.Generator) -> list[Field]:
    return [
        Field(
            name=f"Orchard {number + 1:02}",
            crop="pistachio",
            row=200 + 16 * (number // 4),
            column=128 + 16 * (number % 4),
            radius=7,
            is_pivot=False,
            delay=rng.uniform(-8, 8),
            supply=rng.uniform(0.55, 1),
        )
        for number in range(12)
    ]


def _terrain(rng: np.random.Generator, shore: Array) -> Array:
    """A plain that rises from the lake's level to ridged hills in the north-east."""
    foot = (_COLUMNS - 1.45 * _ROWS - 195 + 8 * patches(rng, 12)) / 110
    ridges = 1 - 0.25 * np.abs(patches(rng, 9)) - 0.07 * np.abs(patches(rng, 3))
    hills = 240 * np.clip(foot, 0, 1) ** 1.4 * np.maximum(ridges, 0.1)
    return PLAIN_ELEVATION - 12 + 3.5 * np.maximum(shore - 1, 0) + hills


def _wadi(rng: np.random.Generator) -> Array:
    """The cover of shrubs along a dry stream that winds down to the lake."""
    course = 54 + 6 * np.sin(_ROWS / 8) + 2 * np.sin(_ROWS / 3.3) - 0.6 * (190 - _ROWS)
    along = np.clip((_ROWS - 115) / 50, 0, 1) * (_ROWS < 200)
    shrubs = np.clip(0.4 + 0.12 * patches(rng, 1.5), 0, 1)
    return shrubs * along * np.exp(-(((_COLUMNS - course) / 2.5) ** 2))
