"""GDAL in either error mode and any supported version, leaving its settings as they were."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Callable

from osgeo import gdal, ogr, osr

from .gdal_before_3_4 import shared_options


class GdalError(Exception):
    """A GDAL call failed. Callers turn this into an error that names the file and the remedy."""


def call(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    """Call a GDAL function quietly; raise GdalError whether it fails by raising or by returning.

    For functions that return an object. Use `perform` for those that return nothing or a status.
    """
    result, message = _attempt(function, args, kwargs)
    if result is None:
        raise GdalError(message or "GDAL gave no reason")
    return result


def perform(function: Callable[..., Any], *args: Any, **kwargs: Any) -> None:
    """Call a GDAL function for its effect; raise GdalError if it reports a failure."""
    _, message = _attempt(function, args, kwargs)
    if message is not None:
        raise GdalError(message)


def _attempt(
    function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> tuple[Any, str | None]:
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    gdal.ErrorReset()
    try:
        result = function(*args, **kwargs)
    except RuntimeError as error:
        return None, str(error).partition("\nMay be caused by")[0]
    finally:
        gdal.PopErrorHandler()
    failed = gdal.GetLastErrorType() >= gdal.CE_Failure
    return result, gdal.GetLastErrorMsg() if failed else None


@contextmanager
def quiet() -> Iterator[None]:
    """GDAL prints nothing within it. For many small calls it is cheaper than `call`."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        yield
    finally:
        gdal.PopErrorHandler()


@contextmanager
def thread_options(**options: str) -> Iterator[None]:
    """Set GDAL configuration options for this thread, for the length of a `with` block."""
    if not hasattr(gdal, "GetThreadLocalConfigOption"):
        with shared_options(options):
            yield
        return
    before = {name: gdal.GetThreadLocalConfigOption(name, None) for name in options}
    for name, value in options.items():
        gdal.SetThreadLocalConfigOption(name, value)
    try:
        yield
    finally:
        for name, earlier in before.items():
            gdal.SetThreadLocalConfigOption(name, earlier)


def no_side_files() -> Any:
    """A context, or a decorator, in which GDAL leaves no file beside a .tar.gz that it reads."""
    return thread_options(CPL_VSIL_GZIP_WRITE_PROPERTIES="NO")


def open_dataset(path: object, flags: int = gdal.OF_RASTER, **options: Any) -> gdal.Dataset:
    """Open a file for reading."""
    with no_side_files():
        return call(gdal.OpenEx, str(path), flags | gdal.OF_VERBOSE_ERROR, **options)


def memory_vector() -> Any:
    """An empty vector data source in memory. The driver "Memory" is "MEM" from GDAL 3.11."""
    name = "MEM" if int(gdal.VersionInfo()) >= 3110000 else "Memory"
    return ogr.GetDriverByName(name).CreateDataSource("")


def spatial_reference(crs: str) -> osr.SpatialReference:
    """A CRS from WKT or "EPSG:n", with x (or longitude) first."""
    reference = osr.SpatialReference()
    perform(reference.SetFromUserInput, crs)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference
