"""Writes the simulated sample's files: Landsat deliveries, plain GeoTIFFs and GeoPackages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from osgeo import gdal, gdal_array, ogr

from ...science.arrays import Array
from ..dates import days_of
from ..gdal_calls import GdalError, call, open_dataset, perform, spatial_reference
from ..raster.grid import Grid
from ..staging import Staging, cannot_write, write_text

ORIGIN = "Simulated by ETkit for trying it out. Nothing here was observed."
_PATH, _ROW = 162, 38
_REFLECTANCE_SCALE, _REFLECTANCE_OFFSET = 2.75e-05, -0.2
_TEMPERATURE_SCALE, _TEMPERATURE_OFFSET = 0.00341802, 149.0
_BANDS = range(1, 8)


class Acquisition(NamedTuple):
    """When a scene was taken (UTC), the sun in degrees and astronomical units, and cloud in %."""

    time: np.datetime64
    sun_elevation: float
    sun_azimuth: float
    sun_distance: float
    cloud_cover: float


def write_scene(
    staging: Staging,
    parent: Path,
    grid: Grid,
    acquisition: Acquisition,
    layers: tuple[Array, Array, Array],
) -> Path:
    """Write a Landsat 8 Collection 2 Level-2 folder in `parent`, and return its MTL file.

    `layers` are the reflectance of bands 1 to 7, the surface temperature in K, and QA_PIXEL.
    """
    reflectance, temperature, quality = layers
    day = str(days_of(acquisition.time)).replace("-", "")
    product = f"LC08_L2SP_{_PATH:03}{_ROW:03}_{day}_{day}_02_T1"
    numbers = (reflectance - _REFLECTANCE_OFFSET) / _REFLECTANCE_SCALE
    bands = {f"SR_B{band}": (numbers[band - 1], 0) for band in _BANDS}
    bands["ST_B10"] = (temperature - _TEMPERATURE_OFFSET) / _TEMPERATURE_SCALE, 0
    bands["QA_PIXEL"] = quality, 1
    for name, (values, fill) in bands.items():
        path = staging.draft(parent / product / f"{product}_{name}.TIF")
        write_image(path, grid, np.rint(values).astype(np.uint16), nodata=fill)
    mtl = parent / product / f"{product}_MTL.txt"
    groups = {"LANDSAT_METADATA_FILE": _metadata(product, grid, acquisition)}
    write_text(staging.draft(mtl), "\n".join([*_odl_lines(groups), "END", ""]))
    return mtl


def write_image(path: Path, grid: Grid, values: Array, nodata: float | None = None) -> None:
    """Write one band, or three of bytes as a colour picture, in the array's own type."""
    bands = values.reshape(-1, grid.height, grid.width)
    layout = grid.width, grid.height, len(bands)
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(values.dtype)
    options = ["COMPRESS=DEFLATE", "ZLEVEL=1", "PREDICTOR=2"]
    with _writing(path):
        dataset = call(gdal.GetDriverByName("GTiff").Create, str(path), *layout, kind, options)
        dataset.SetGeoTransform(grid.geotransform)
        dataset.SetProjection(grid.crs)
        dataset.SetMetadataItem("TIFFTAG_IMAGEDESCRIPTION", ORIGIN)
        for number, band in enumerate(bands, 1):
            if nodata is not None:
                dataset.GetRasterBand(number).SetNoDataValue(nodata)
            perform(dataset.GetRasterBand(number).WriteArray, band)
        del dataset  # closes the file
        call(open_dataset(path).ReadRaster)  # GDAL 3.10 is silent if the last bytes were lost


def write_layer(path: Path, table: pd.DataFrame, shapes: Sequence[str], crs: str) -> None:
    """Write a GeoPackage from a table without gaps and one WKT geometry for each row."""
    kinds = {"f": ogr.OFTReal, "M": ogr.OFTDate}
    columns = {name: table[name].to_numpy() for name in table}
    cells = [days_of(c).astype(str) if c.dtype.kind == "M" else c for c in columns.values()]
    geometries = [ogr.CreateGeometryFromWkt(shape) for shape in shapes]
    with _writing(path):
        source = call(ogr.GetDriverByName("GPKG").CreateDataSource, str(path))
        layout = spatial_reference(crs), geometries[0].GetGeometryType(), [f"DESCRIPTION={ORIGIN}"]
        layer = call(source.CreateLayer, path.stem, *layout)
        for name, column in columns.items():
            layer.CreateField(ogr.FieldDefn(name, kinds.get(column.dtype.kind, ogr.OFTString)))
        perform(layer.StartTransaction)
        for geometry, *row in zip(geometries, *(column.tolist() for column in cells)):
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(geometry)
            for index, value in enumerate(row):
                feature.SetField(index, value)
            perform(layer.CreateFeature, feature)
        perform(layer.CommitTransaction)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except GdalError as error:
        raise cannot_write(path, error) from error


def _metadata(product: str, grid: Grid, acquisition: Acquisition) -> dict[str, Any]:
    day, time = str(acquisition.time).split("T")
    identity = {
        "ORIGIN": f'"{ORIGIN}"',
        "LANDSAT_PRODUCT_ID": f'"{product}"',
        "PROCESSING_LEVEL": '"L2SP"',
        "OUTPUT_FORMAT": '"GEOTIFF"',
    }
    return {
        "PRODUCT_CONTENTS": {
            **identity,
            "COLLECTION_NUMBER": "02",
            "COLLECTION_CATEGORY": '"T1"',
            **{f"FILE_NAME_BAND_{band}": f'"{product}_SR_B{band}.TIF"' for band in _BANDS},
            "FILE_NAME_BAND_ST_B10": f'"{product}_ST_B10.TIF"',
            "FILE_NAME_QUALITY_L1_PIXEL": f'"{product}_QA_PIXEL.TIF"',
            "FILE_NAME_METADATA_ODL": f'"{product}_MTL.txt"',
        },
        "IMAGE_ATTRIBUTES": {
            "SPACECRAFT_ID": '"LANDSAT_8"',
            "SENSOR_ID": '"OLI_TIRS"',
            "WRS_TYPE": 2,
            "WRS_PATH": _PATH,
            "WRS_ROW": _ROW,
            "DATE_ACQUIRED": day,
            "SCENE_CENTER_TIME": f'"{time}.0000000Z"',
            "CLOUD_COVER": f"{acquisition.cloud_cover:.2f}",
            "CLOUD_COVER_LAND": f"{acquisition.cloud_cover:.2f}",
            "SUN_AZIMUTH": f"{acquisition.sun_azimuth:.8f}",
            "SUN_ELEVATION": f"{acquisition.sun_elevation:.8f}",
            "EARTH_SUN_DISTANCE": f"{acquisition.sun_distance:.7f}",
        },
        "PROJECTION_ATTRIBUTES": _projection(grid),
        "LEVEL2_PROCESSING_RECORD": identity,
        "LEVEL2_SURFACE_REFLECTANCE_PARAMETERS": {
            **{f"REFLECTANCE_MULT_BAND_{band}": _REFLECTANCE_SCALE for band in _BANDS},
            **{f"REFLECTANCE_ADD_BAND_{band}": _REFLECTANCE_OFFSET for band in _BANDS},
        },
        "LEVEL2_SURFACE_TEMPERATURE_PARAMETERS": {
            "TEMPERATURE_MULT_BAND_ST_B10": _TEMPERATURE_SCALE,
            "TEMPERATURE_ADD_BAND_ST_B10": _TEMPERATURE_OFFSET,
        },
    }


def _projection(grid: Grid) -> dict[str, Any]:
    values = {
        "MAP_PROJECTION": '"UTM"',
        "DATUM": '"WGS84"',
        "UTM_ZONE": spatial_reference(grid.crs).GetUTMZone(),
    }
    for kind in ("REFLECTIVE", "THERMAL"):
        values[f"GRID_CELL_SIZE_{kind}"] = f"{grid.pixel_width:.2f}"
        values[f"{kind}_LINES"], values[f"{kind}_SAMPLES"] = grid.height, grid.width
    bottom, right = grid.height - 1, grid.width - 1
    corners = {"UL": (0, 0), "UR": (0, right), "LL": (bottom, 0), "LR": (bottom, right)}
    for corner, pixel in corners.items():
        for axis, degrees in zip(("LON", "LAT"), grid.longitude_latitude(*pixel)):
            values[f"CORNER_{corner}_{axis}_PRODUCT"] = f"{float(degrees):.5f}"
        for axis, metres in zip("XY", grid.position(*pixel)):
            values[f"CORNER_{corner}_PROJECTION_{axis}_PRODUCT"] = f"{metres:.3f}"
    return values


def _odl_lines(entries: Mapping[str, Any]) -> Iterator[str]:
    for key, value in entries.items():
        if isinstance(value, Mapping):
            yield f"GROUP = {key}"
            yield from (f"  {line}" for line in _odl_lines(value))
            yield f"END_GROUP = {key}"
        else:
            yield f"{key} = {value}"
