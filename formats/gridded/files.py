"""Goes through downloads of any format and hands out the weather variables in each."""

from __future__ import annotations

import shutil
import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Callable

from osgeo import gdal

from ...errors import InputError
from ...feedback import Log
from ..gdal_calls import GdalError
from .bands import grib_fields, tiff_fields
from .fields import Field, Unusable
from .netcdf import netcdf_fields
from .unpack import Download, scratch_folder, unpacked

_IS_WINDOWS = sys.platform == "win32"
_READERS = {
    "netcdf3": ("netCDF", netcdf_fields),
    "netcdf4": ("netCDF", netcdf_fields),
    "grib": ("GRIB", grib_fields),
    "tiff": ("GTiff", tiff_fields),
}
_NOT_GRIDS = {
    "tar": "is a tar or gzip archive. Unpack it and give the folder",
    "page": "is a web page, perhaps a login or error page saved in place of the data. Download "
    "it again",
    "engine table": "is an Earth Engine table, not a grid. Export a GeoTIFF stack of hourly or "
    "daily images, with temperature, humidity (dew point), wind and solar radiation; or read the "
    "table with Import weather, giving its position and columns",
    "empty": "is empty. Download it again",
    "other": "is not NetCDF, GRIB, GeoTIFF or a zip of them. Tables, such as NASA POWER and "
    "Open-Meteo CSV files, are read by Import weather",
}


def visit_fields(files: list[Path], visit: Callable[[str, Field], None], log: Log) -> list[str]:
    """Call `visit(file name, field)` while each file is open. Returns why others gave nothing."""
    passed_over = []
    with closing(unpacked(files, log)) as downloads:
        for download in downloads:
            if reason := _visit_file(download, visit):
                passed_over.append(f"{download.name} {reason}.")
    return passed_over


def require_weather(was_found: bool, passed_over: list[str], files: list[Path]) -> None:
    """Stop, with each file's reason, if none of them held weather."""
    if not was_found:
        only_height = f"{files[0].name} holds the height of the ground at most."
        reasons = " ".join(passed_over[:5]) or only_height
        raise InputError(
            f"The files give no weather. {reasons} Reference ET needs air temperature, humidity, "
            "wind and solar radiation: from ERA5 or ERA5-Land, order t2m, d2m, u10, v10 and ssrd."
        )


def _visit_file(download: Download, visit: Callable[[str, Field], None]) -> str | None:
    if download.kind not in _READERS:
        return _NOT_GRIDS[download.kind]
    driver, _ = _READERS[download.kind]
    if gdal.GetDriverByName(driver) is None:
        raise InputError(
            f"{download.name} needs GDAL's {driver} driver, which this installation lacks. Install "
            "QGIS from qgis.org, or order the data in another format (NetCDF or GRIB)."
        )
    try:
        with ExitStack() as stack:
            _visit_each(download, visit, stack)
    except Unusable as reason:
        return str(reason)
    except GdalError as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"{download.name} cannot be read ({cause}). It may be cut short: download it again."
        ) from error
    return None


def _visit_each(download: Download, visit: Callable[[str, Field], None], stack: ExitStack) -> None:
    _, read = _READERS[download.kind]
    try:
        fields = read(download)
    except GdalError:
        if not _IS_WINDOWS or str(download.path).isascii():
            raise
        # On Windows the netCDF library may fail on a path with other letters.
        copy = stack.enter_context(scratch_folder()) / "copy.nc"
        shutil.copyfile(download.path, copy)
        fields = read(download._replace(path=copy))
    for field in fields:
        visit(download.name, field)
