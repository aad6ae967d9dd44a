"""Folders of scenes for the tests of a series, made from the simulated sample."""

import shutil
import tarfile

import numpy as np
from etkit.formats.raster.reading import Raster
from etkit.tests.rasters import read
from osgeo import gdal


def copy_scene(mtl, folder, edits=(), rewrite=None):
    """Copy a scene into a subfolder, with `edits` to its MTL text, and return the new MTL file.

    `rewrite(source, target)` stands in for copying a band.
    """
    folder = folder / mtl.parent.name
    folder.mkdir(parents=True)
    for band in mtl.parent.glob("*.TIF"):
        (rewrite or shutil.copy)(str(band), str(folder / band.name))
    text = mtl.read_text()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    (folder / mtl.name).write_text(text)
    return folder / mtl.name


def clipped(column, row, width, height):
    return lambda source, target: gdal.Translate(
        target, source, srcWin=[column, row, width, height]
    )


def reprojected(crs):
    return lambda source, target: gdal.Warp(target, source, dstSRS=crs, xRes=30, yRes=30)


def pack(mtl, archive):
    with tarfile.open(archive, "w:gz" if archive.suffix == ".gz" else "w") as tar:
        for file in sorted(mtl.parent.iterdir()):
            tar.add(file, file.name)
    return archive


def cut_short(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def band_of(mtl, ending):
    return next(mtl.parent.glob(f"*{ending}.TIF"))


def assert_holds(layer, own):
    """A layer on the common grid has exactly the values of `own`, and no others."""
    values, part = read(layer), Raster(own)
    row, column = Raster(layer).grid.offset_of(part.grid)
    expected = np.full_like(values, np.nan)
    expected[row : row + part.grid.height, column : column + part.grid.width] = read(own)
    assert np.isfinite(expected).any()
    np.testing.assert_array_equal(values, expected)
