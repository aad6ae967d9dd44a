"""Means, extremes and totals over runs of weather rows, with their gaps accounted for."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from ...feedback import Log
from ...formats.schemas.weather import SITE_COLUMNS, add_flags, join_flags, values
from ...science.arrays import Array

WHOLE = 0.999  # of a period, allowing for rounding

_MOST_COVERAGE = 1.4
_DIRECTION_NAME = re.compile(r"dire(ction|cci|ç)|(^|[\W_])(w?dir|wd|dd|winddir)($|[\W_])", re.I)


class Periods:
    """Runs of rows that each make one longer row of `length` hours."""

    def __init__(self, rows: pd.DataFrame, starts: Array, length: Array, least: float) -> None:
        self.rows, self.starts, self.length, self._least = rows, starts, length, least
        self.hours = values(rows, "hours")
        # Records that cover a period twice would double its totals, so they count as none.
        self.overlapping = self.sum(self.hours) > _MOST_COVERAGE * length
        self.hours = self.hours * ~np.repeat(self.overlapping, np.diff(starts, append=len(rows)))
        self.incomplete = np.zeros(len(starts), bool)

    def sum(self, column: Array) -> Array:
        return np.add.reduceat(np.nan_to_num(column), self.starts)

    def coverage(self, column: Array) -> Array:
        """The share of each period that has a value. It takes note of the partial ones."""
        share = self.sum(self.hours * ~np.isnan(column)) / self.length
        self.incomplete |= (share > 0) & (share < WHOLE)
        return share

    def mean(self, column: Array) -> Array:
        share = self.coverage(column)
        covered = np.where(share >= self._least - 1e-9, share * self.length, np.nan)
        return self.sum(column * self.hours) / covered

    def bearing(self, degrees: Array) -> Array:
        """The mean of 350 and 10 degrees is north."""
        east, north = (self.mean(part(np.radians(degrees))) for part in (np.sin, np.cos))
        with np.errstate(invalid="ignore"):  # numpy 1.20 warns of NaN % 360
            return np.degrees(np.arctan2(east, north)) % 360

    def extreme(self, column: Array, pick: Any) -> Array:
        enough = self.coverage(column) >= self._least - 1e-9
        return np.where(enough, pick.reduceat(column, self.starts), np.nan)

    def total(self, column: Array) -> Array:
        return np.where(self.coverage(column) >= WHOLE, self.sum(column), np.nan)

    def table(self, columns: dict[str, Array], flag: str, log: Log) -> pd.DataFrame:
        """The longer rows: `columns`, the means of other numbers, and text that does not vary."""
        for name, column in self.rows.items():
            if name in SITE_COLUMNS:
                columns[name] = column.to_numpy()[self.starts]
            elif name not in columns and name not in ("time", "flags"):
                columns[name] = self._typical(column)
        if count := self.incomplete.sum():
            log.warn(
                f"Flag {flag}: {count} of {len(self.starts)} rows were joined from records with "
                "gaps. Their values come from what was recorded, and are empty where that is too "
                "little; rain is empty after any gap."
            )
        if count := self.overlapping.sum():
            log.warn(
                f"Flag overlapping_records: {count} rows are empty, because their records overlap "
                'in time. Check the column "hours", and keep one step for each station.'
            )
        flags = {flag: self.incomplete, "overlapping_records": self.overlapping}
        columns["flags"] = add_flags(self._flags(), flags)
        return pd.DataFrame(columns)

    def _typical(self, column: pd.Series) -> Array:
        if column.dtype.kind in "fiu":
            is_bearing = _DIRECTION_NAME.search(str(column.name)) and not column.max() > 360
            return (self.bearing if is_bearing else self.mean)(column.to_numpy(float))
        codes = pd.factorize(column)[0]
        same = np.minimum.reduceat(codes, self.starts) == np.maximum.reduceat(codes, self.starts)
        return column.iloc[self.starts].where(same).to_numpy()

    def _flags(self) -> Array:
        flags = self.rows["flags"].to_numpy()
        joined = np.full(len(self.starts), "", object)
        ends = np.append(self.starts[1:], len(flags))
        for period in np.flatnonzero(self.sum((flags != "").astype(int))):
            joined[period] = join_flags(*dict.fromkeys(flags[self.starts[period] : ends[period]]))
        return joined
