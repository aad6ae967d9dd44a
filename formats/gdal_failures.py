"""Failures that GDAL only mentions in passing, as when a file is closed on a full disk."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal

from .gdal_calls import GdalError


@contextmanager
def strict_gdal() -> Iterator[None]:
    """Raise GdalError after a block in which GDAL failed on this thread, in either error mode.

    It also hears of failures in QGIS's own calls and in destructors, which return nothing.
    """
    failures: list[str] = []

    def listen(level: int, number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(listen)
    try:
        yield
    except RuntimeError as error:
        raise GdalError(str(error)) from error
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise GdalError(failures[0])


def close_dataset(dataset: gdal.Dataset) -> None:
    """Finish a file now, or raise GdalError. The dataset must not be used again.

    `del` would wait for the last reference, which a profiler such as Dask's may hold.
    """
    with strict_gdal():
        gdal.Dataset.__swig_destroy__(dataset)  # what `del` calls; GDAL before 3.8 has no Close
