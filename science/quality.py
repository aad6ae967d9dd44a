"""The quality flags of a pixel. The QUALITY raster holds their sum, and 0 where there is none."""

from enum import IntEnum

SPARSE_NDVI = 0.4


class Flag(IntEnum):
    """One bit of the QUALITY raster. MEANINGS has the words for each."""

    SPARSE = 1
    DRY_LIMIT = 2
    WET_LIMIT = 4
    WATER = 8
    DT_LIMIT = 16
    NO_TERRAIN = 32
    BRIGHT = 64


MEANINGS = {
    Flag.SPARSE: "NDVI below 0.4",
    Flag.DRY_LIMIT: "hotter than the dry limit, set to the lowest ET",
    Flag.WET_LIMIT: "colder than the wet limit",
    Flag.WATER: "open water",
    Flag.DT_LIMIT: "SSEBop's dT at its limit",
    Flag.NO_TERRAIN: "outside the DEM, taken as flat",
    Flag.BRIGHT: "bright bare ground, such as salt or pale sand",
}
