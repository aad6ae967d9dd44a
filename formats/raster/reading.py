"""Any raster, read window by window on any grid and from any thread."""

from __future__ import annotations

import threading
from pathlib import PurePath
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array

from ...errors import InputError, SettingError
from ...feedback import Log
from ...science.arrays import Array
from ..gdal_calls import GdalError, call, no_side_files, open_dataset
from ..staging import PathLike
from .grid import TILE, Grid, Window, spread_order

_SAMPLE_SIZE = 100_000
_MODIS_CRS = "+proj=sinu +lon_0=0 +x_0=0 +y_0=0 +R=6371007.181 +units=m +no_defs"
_MODIS_CELLS = 231.656358, 463.312717, 926.625433  # m


class Raster:
    """One band of a file. Each thread that reads gets its own GDAL handle.

    `grid` places a file of its size that has no georeferencing. `driver` names the only format that
    the file may have, where it must not be one that refers to other files.
    """

    _fault: type[InputError] = InputError
    is_moved_to_sphere = False
    _is_plain = False  # if so, further handles skip the slow reading of the CRS

    @no_side_files()
    def __init__(
        self, path: PathLike, band: int = 1, grid: Grid | None = None, driver: str | None = None
    ) -> None:
        self._options: dict[str, Any] = {"allowed_drivers": [driver]} if driver else {}
        self.path = str(path)
        self.name = PurePath(self.path).name
        self._band = band
        self._given_grid = grid
        self._handles = threading.local()
        dataset = self._open()
        if not 1 <= band <= dataset.RasterCount:
            raise InputError(f"{self.path} has no band {band}. Export the layer as a GeoTIFF.")
        source = dataset.GetRasterBand(band)
        self.nodata: float | None = source.GetNoDataValue()
        self.scale: float = source.GetScale() or 1.0
        self.offset: float = source.GetOffset() or 0.0
        self.unit: str = source.GetUnitType() or ""
        self.description: str = dataset.GetMetadataItem("TIFFTAG_IMAGEDESCRIPTION") or ""
        self.dtype = np.dtype(gdal_array.GDALTypeCodeToNumericTypeCode(source.DataType))
        self.is_striped: bool = source.GetBlockSize()[0] >= dataset.RasterXSize
        self.has_mask = bool(source.GetMaskFlags() & gdal.GMF_PER_DATASET)
        self.grid = _grid_of(dataset)
        self.files: list[str] = [self.path, *(dataset.GetFileList() or ())]
        self.bands: int = dataset.RasterCount - bool(source.GetMaskFlags() & gdal.GMF_ALPHA)

    def stored(self, window: Window, fill: float = 0) -> Array:
        """The numbers as they are in the file, and `fill` beyond its edges."""
        return self._read(self._dataset().GetRasterBand(self._band), window, self.dtype, fill)

    def read(self, window: Window) -> Array:
        """float32 values with the band's scale and offset applied; NaN is no-data."""
        if window.overlap(self.grid.window) != window:
            values = np.full(window.shape, np.nan, np.float32)
            if inside := window.overlap(self.grid.window):
                values[inside.within(window)] = self.read(inside)
            return values
        return self._values(self.stored(window), self._masked(window))

    def read_cells(self, window: Window, cells: Array) -> Array:
        """`read(window).take(cells)` for a window inside the raster, converting only those."""
        masked = self._masked(window)
        return self._values(self.stored(window).take(cells), self.has_mask and masked.take(cells))

    def sample(self, tiles: int = 40) -> Array:
        """Valid values from about `tiles` tiles spread over the raster; a small one is read whole.

        Whole tiles are taken because a compressed tile costs the same for one pixel as for all.
        Empty tiles are cheap and do not count, so a small valid patch is still found.
        """
        windows = list(self.grid.window.split(TILE, TILE))
        pixels = min(self.grid.width * self.grid.height, tiles * TILE**2)
        stride = max(1, pixels // _SAMPLE_SIZE) | 1
        found: list[Array] = []
        for index in spread_order(len(windows)):
            values = self.read(windows[index])
            if (valid := values[np.isfinite(values)]).size:
                found.append(valid[::stride].copy())
            if len(found) == tiles:
                break
        return np.concatenate(found) if found else np.empty(0, np.float32)

    def tell_placing(self, log: Log) -> None:
        """Say so if the raster was not put where its CRS says."""
        if self.is_moved_to_sphere:
            log.warn(
                "A raster on the MODIS grid names WGS 84, as Earth Engine exports do. It was read "
                "on the MODIS sphere, which is its true place. QGIS draws it up to 20 km away."
            )

    def scaled(self, values: Array) -> Array:
        return values if (self.scale, self.offset) == (1, 0) else values * self.scale + self.offset

    def unscaled(self, values: Array) -> Array:
        """The reverse of `scaled`."""
        is_plain = (self.scale, self.offset) == (1, 0)
        return values if is_plain else (values - self.offset) / self.scale

    def is_finer_than(self, grid: Grid) -> bool:
        """Whether several of its pixels fall into one of the grid's."""
        return self.grid.pixel_metres()[0] < grid.pixel_metres()[0] / 1.5

    def on(self, grid: Grid, resampling: str = "bilinear") -> RasterOnGrid:
        """This raster seen through another grid; `resampling` is one of gdalwarp's methods."""
        return RasterOnGrid(self, grid, resampling)

    def _masked(self, window: Window) -> Any:
        if not self.has_mask:
            return False
        mask = self._dataset().GetRasterBand(self._band).GetMaskBand()
        return self._read(mask, window, np.dtype(np.uint8), 0) == 0

    def _values(self, stored: Array, masked: Any) -> Array:
        with np.errstate(over="ignore"):
            missing = self.nodata is not None and stored == self.nodata
            values = stored.astype(np.float32, copy=False)
        if self.has_mask:
            missing = missing | masked
        if self.dtype.kind == "f":
            missing = missing | (np.abs(values) > 1e37)  # infinities and undeclared fill
        np.putmask(values, np.broadcast_to(missing, values.shape), np.nan)
        return self.scaled(values)

    def _dataset(self) -> gdal.Dataset:
        if not hasattr(self._handles, "dataset"):
            self._handles.dataset = self._open()
        return self._handles.dataset

    def _source(self) -> gdal.Dataset:
        return open_dataset(self.path, **self._options)

    @no_side_files()
    def _open(self) -> gdal.Dataset:
        try:
            dataset = self._source()
            if self._is_plain:
                return dataset
            if _is_mislabelled_modis(dataset):
                self.is_moved_to_sphere = True
                dataset = _view(gdal.Translate, dataset, outputSRS=_MODIS_CRS)
            placed = dataset.GetGeoTransform(can_return_null=True)
            if placed and dataset.GetProjection():
                is_north_up = placed[1] > 0 > placed[5] and not placed[2] and not placed[4]
                self._is_plain = is_north_up and not self.is_moved_to_sphere
                return dataset if is_north_up else _view(gdal.Warp, dataset)
            grid = self._given_grid
            if not grid or grid.window.shape != (dataset.RasterYSize, dataset.RasterXSize):
                raise NotGeoreferenced(self.path)
            box = grid.extent
            corners = box.xmin, box.ymax, box.xmax, box.ymin
            return _view(gdal.Translate, dataset, outputSRS=box.crs, outputBounds=corners)
        except GdalError as error:
            raise self._unreadable(error) from error

    def _read(self, band: gdal.Band, window: Window, dtype: Any, fill: float) -> Array:
        inside = window.overlap(Window(0, 0, band.YSize, band.XSize))
        if inside != window:
            values = np.full(window.shape, fill, dtype)
            if inside:
                values[inside.within(window)] = self._read(band, inside, dtype, fill)
            return values
        try:
            with no_side_files():
                return call(
                    band.ReadAsArray, window.column, window.row, window.width, window.height
                )
        except GdalError as error:
            raise self._unreadable(error) from error
        finally:
            band.FlushCache()  # or GDAL's cache would grow with the scene

    def _unreadable(self, error: GdalError) -> InputError:
        return self._fault(
            f"{self.path} cannot be read as a raster ({error}). If it was downloaded or copied, "
            "it may be cut short: fetch it again."
        )


class GroundRaster(Raster):
    """A DEM, mask or land cover. It serves every scene, so damage to it is no scene's fault."""

    _fault = SettingError

    def __init__(self, path: PathLike) -> None:
        try:
            super().__init__(path)
        except NotGeoreferenced as error:
            raise SettingError(str(error)) from error


class NotGeoreferenced(InputError):
    def __init__(self, path: str) -> None:
        super().__init__(
            f"{path} has no georeferencing or no CRS, so it cannot be placed on the map. Export it "
            "again as a GeoTIFF, or use Raster > Projections > Assign Projection."
        )


class RasterOnGrid:
    """A raster resampled to a grid, or merely shifted where their pixels coincide.

    GDAL warps in fixed tiles of the grid, so values do not depend on the windows asked for.
    """

    def __init__(self, raster: Raster, grid: Grid, resampling: str) -> None:
        self.raster = raster
        self.grid = grid
        self._resampling = resampling
        self._shift = raster.grid.offset_of(grid)
        self._handles = threading.local()

    @property
    def is_resampled(self) -> bool:
        return self._shift is None

    def overlaps(self) -> bool:
        return self.raster.grid.window_of(self.grid.extent) is not None

    def require_overlap(self) -> None:
        if not self.overlaps():
            raise InputError(
                f"{self.raster.path} does not overlap the area to map. Check its CRS, or choose a "
                "layer that covers the area."
            )

    def read(self, window: Window) -> Array:
        """float32 values; NaN is no-data, and so is all that the raster does not cover."""
        if self._shift is not None:
            return self.raster.read(window.shifted(*self._shift))
        source = self.raster._dataset()
        if not hasattr(self._handles, "warped"):
            self._handles.warped = self._warp(source)
        band = self._handles.warped.GetRasterBand(1)
        values = self.raster._read(band, window, np.float32, np.nan)
        source.GetRasterBand(self.raster._band).FlushCache()
        return self.raster.scaled(values)

    def _warp(self, source: gdal.Dataset) -> gdal.Dataset:
        box = self.grid.extent
        try:
            if source.RasterCount > 1:
                source = _view(gdal.Translate, source, bandList=[self.raster._band])
            return _view(
                gdal.Warp,
                source,
                dstSRS=box.crs,
                outputBounds=(box.xmin, box.ymin, box.xmax, box.ymax),
                width=self.grid.width,
                height=self.grid.height,
                resampleAlg=self._resampling,
                outputType=gdal.GDT_Float32,
                srcNodata=self.raster.nodata,
                dstNodata=np.nan,
                overviewLevel="NONE",
            )
        except GdalError as error:
            raise InputError(
                f"{self.raster.path} cannot be put on the map's grid ({error}). Check its CRS."
            ) from error


def _view(tool: Any, source: gdal.Dataset, **options: Any) -> gdal.Dataset:
    view = call(tool, "", source, format="VRT", **options)
    view.etkit_source = source  # GDAL does not keep it open for us
    return view


def _is_mislabelled_modis(dataset: gdal.Dataset) -> bool:
    crs, cell = dataset.GetProjection().lower(), dataset.GetGeoTransform()[1]
    is_modis = "sinusoidal" in crs and any(abs(cell - size) < 0.01 for size in _MODIS_CELLS)
    return is_modis and "6378137" in crs


def _grid_of(dataset: gdal.Dataset) -> Grid:
    left, pixel_width, _, top, _, pixel_height = dataset.GetGeoTransform()
    size = dataset.RasterXSize, dataset.RasterYSize
    return Grid(dataset.GetProjection(), left, top, pixel_width, -pixel_height, *size)
