"""The settings that are a job's own keyword arguments. Dialogs read them, so no pandas is needed.

Groups of settings, such as `Procedures` and `SebalSettings`, stand beside their equations.
"""

from __future__ import annotations

from dataclasses import replace

from ..formats.gridded.products import ETO_UNITS
from ..formats.stations.variables import STAMPS
from ..science import between_overpasses, tower_fluxes
from ..science.geodesy import ELEVATION_RANGE
from ..science.settings import OURS, Setting

# Station files

WIND_HEIGHT = Setting(
    "Height of the anemometer",
    "Usually 2 m at farm stations and 10 m at weather services. Left empty, it is what the file "
    "states, or else 2 m.",
    name="wind_height",
    unit="m",
    limits=(0.3, 100),  # where the logarithmic wind profile is of use
)
STAMP = Setting(
    "Meaning of a timestamp",
    "Whether 11:00 stands for 10:00 to 11:00, as most loggers have it, or for 11:00 to 12:00.",
    name="stamp",
    options=STAMPS,
    default="end",
)
CLOSURE = Setting(
    "Close the energy balance",
    "Fills et_closed, where Rn, G, H and LE were all measured (Twine et al. 2000).",
    name="closure",
    options=tower_fluxes.CLOSURES,
    default="none",
)
MIN_COVERAGE = Setting(
    "Least share of a day's records",
    "A day with fewer records has no ET, since missing nights would bias it upward.",
    name="min_coverage",
    unit="0 to 1",
    limits=(0, 1),
    default=tower_fluxes.MIN_COVERAGE,
    source=OURS,
)

# Gridded weather

GRID_ELEVATION = Setting(
    "Or one elevation",
    "Left empty, it is the point's own, or else the height of its cell.",
    name="elevation",
    unit="m",
    limits=ELEVATION_RANGE,
)
ALLOW_MISSING = Setting(
    "Go on without humidity, wind or radiation",
    "Later steps then use FAO-56's estimates for missing data, and flag them.",
    name="allow_missing",
    default=False,
)
WAPOR_UNIT = Setting(
    "Unit of WaPOR files",
    "For files that a download script rescaled without saying so.",
    name="wapor_unit",
    options={None: "Automatic", **{unit: unit for unit in ETO_UNITS}},
)

# Reference ET and calibration

STEP = Setting(
    "Step",
    "Shorter records are joined into days or months first.",
    name="step",
    options={"recorded": "As recorded", "daily": "Daily", "monthly": "Monthly"},
    default="recorded",
)
FIT = Setting(
    "Fit to apply",
    "Which rows of the coefficient table count.",
    name="fit",
    options={
        None: 'As marked in the column "use"',
        "linear": "Linear correction",
        "refit": "Refit",
    },
)
POOLED = Setting(
    "Apply the pooled coefficients everywhere",
    "Use the fit to all stations together, not each station's own or nearest.",
    name="pooled",
    default=False,
)
TRAIN_SHARE = Setting(
    "Share of dates for fitting",
    "The earlier dates of each station. The rest are held out to judge the fit.",
    name="train_share",
    unit="0 to 1",
    limits=(0.001, 0.999),
    default=0.7,
    source="Safari et al. (2022)",
)
FULL_SETS = Setting(
    "Refit the full coefficient sets",
    "Also frees the physical constants, as Safari et al. (2022) did. They cannot be told apart "
    "from the other coefficients, and seldom lower the error much.",
    name="full_sets",
    default=False,
)
MONTHLY = Setting(
    "Fit monthly means", "Join the days into months first.", name="monthly", default=False
)
KEEP_SUBSTITUTED = Setting(
    "Keep rows whose reference uses estimates for missing data",
    "Without measured humidity, wind, and radiation or sunshine, FAO-56 is itself an estimate, so "
    "such rows are left out unless this is ticked.",
    name="keep_substituted",
    default=False,
)

# Crop ET

ADJUST = Setting(
    "Adjust Kc to the climate",
    "FAO-56 eqs. 62 and 65, from wind and minimum humidity. Untick it for coefficients that were "
    "measured locally.",
    name="adjust",
    default=True,
)
_OF_THE_CROP = Setting("", "Leave it empty for the crop's value.", source="FAO-56 tables 11 and 12")
_KC = replace(_OF_THE_CROP, limits=(0, 3))
_STAGE = replace(_OF_THE_CROP, unit="days", limits=(0, 3660), is_whole=True)
CROP_CHANGES = (
    replace(_KC, name="kc_ini", label="Kc of the initial stage"),
    replace(_KC, name="kc_mid", label="Kc at mid-season"),
    replace(_KC, name="kc_end", label="Kc at the end"),
    replace(_OF_THE_CROP, name="height_m", label="Height at mid-season", unit="m", limits=(0, 50)),
    replace(_STAGE, name="l_ini", label="Initial stage"),
    replace(_STAGE, name="l_dev", label="Development stage", limits=(1, 3660)),
    replace(_STAGE, name="l_mid", label="Mid-season stage"),
    replace(_STAGE, name="l_late", label="Late stage", limits=(1, 3660)),
)

# Weather of a map, entered manually

_MANUAL = Setting("", "Leave it empty with a weather layer.")
_AIR = replace(_MANUAL, unit="°C", limits=(-60, 60), or_raster=True)
_DAILY_ET = replace(_MANUAL, unit="mm/day", limits=(0.01, 30))
WIND = replace(
    _MANUAL, name="wind", label="Or: wind at the overpass", unit="m/s at 2 m", limits=(0, 30)
)
ETR_HOUR = replace(
    _MANUAL, name="etr_hour", label="and ETr at the overpass", unit="mm/h", limits=(0.01, 2.5)
)
ETR_DAY = replace(_DAILY_ET, name="etr_day", label="and ETr of the day")
RS_DAY = Setting(
    "Solar radiation of the day",
    "For the evaporative fraction, with weather entered manually. Empty: a clear day.",
    name="rs_day",
    unit="MJ/m²",
    limits=(0.1, 45),
)
TMAX = replace(_AIR, name="tmax", label="Or: the day's maximum temperature")
TMIN = replace(_AIR, name="tmin", label="and its minimum temperature")
ETO = replace(
    _DAILY_ET,
    name="eto",
    or_raster=True,
    label="and its grass reference ET, ETo",
    tip="Empty: from the weather layer, or else roughly from the two temperatures.",
)

# Series and seasons

MAX_CLOUD = Setting(
    "Greatest cloud cover",
    "Cloud, shadow and snow within the extent by the QA band, or else the cover that the MTL file "
    "states. A cloudier scene is skipped.",
    name="max_cloud",
    unit="%",
    limits=(0, 100),
    default=70.0,
    source="OpenET's SSEBop",
)
WRITE_NDVI = Setting(
    "Also write NDVI",
    "One more layer for each scene.",
    name="ndvi",
    key="NDVI_LAYERS",
    default=False,
)
SEASONAL_C = Setting(
    "SSEBop: one c factor for all scenes",
    "The mean of the scenes' own c factors. It also serves the scenes that have too few green "
    "fields. A new scene changes it, and then all are mapped again.",
    name="seasonal_c",
    default=False,
)
REFERENCE = Setting(
    "Reference crop of external fractions",
    "The reference ET that they are a fraction of. ETkit's own fractions state theirs.",
    name="reference",
    options={None: "From the metadata", "grass": "Grass (ETo)", "alfalfa": "Alfalfa (ETr)"},
)
FACTOR = Setting(
    "Factor of external fractions",
    "ETa = fraction x factor x reference ET. Empty means 1; SSEBop on grass has about 1.2. For "
    "fractions that are stored as scaled whole numbers, set the scale instead.",
    name="factor",
    limits=(0.1, 3),
)
MAX_WEATHER_GAP = Setting(
    "Longest gap in the weather",
    "Reference ET is interpolated over this many days in a row that no station has, with a "
    "warning. A longer gap stops the job.",
    name="max_weather_gap",
    unit="days",
    limits=(0, 36_600),
    is_whole=True,
    default=between_overpasses.MAX_WEATHER_GAP,
    source=OURS,
)

# Fields and validation

RASTER_UNIT = Setting(
    "Unit of external rasters",
    "Automatic reads it from the band and the file name, and checks it against the values. "
    "ETkit's own rasters state their unit and ignore this.",
    name="unit",
    key="RASTER_UNIT",
    options={
        None: "Automatic",
        "mm/day": "ET in mm/day",
        "mm": "ET in mm over the raster's period",
        "1": "ET fraction",
    },
)
RASTER_SCALE = Setting(
    "Scale of external rasters",
    "Multiplies the stored numbers of rasters that state no scale, such as 0.001 for ET kept in "
    "thousandths of a mm.",
    name="scale",
    key="RASTER_SCALE",
    limits=(1e-12, 1e12),
)
ZERO_IS_NODATA = Setting(
    "Zero means no data",
    "For external rasters that store masked pixels as 0, as exports and clips often do. Leave it "
    "off where 0 means no ET.",
    name="zero_is_nodata",
    default=False,
)
INNER_BUFFER = Setting(
    "Inner buffer",
    "Leaves a strip along each edge out of the statistics; 30 m suits Landsat. Area and volume "
    "remain those of the whole field.",
    name="inner_buffer",
    unit="m",
    limits=(0, 1_000_000),
    default=0,
    source=OURS,
)
MIN_VALID_FIELD = Setting(
    "Least valid share of a field",
    "A field with less is left empty on that date. At 0, any valid pixel will do.",
    name="min_valid_share",
    key="MIN_VALID",
    unit="0 to 1",
    limits=(0, 1),
    default=0,
    source=OURS,
)
MIN_VALID_FOOTPRINT = replace(
    MIN_VALID_FIELD,
    label="Least valid share of a footprint",
    tip="A window, circle or polygon with less is dropped on that date.",
    default=0.5,
)
WINDOW = Setting(
    "Window around a point",
    "1 takes the pixel under the point, and 3 the mean of 3 x 3 pixels.",
    name="window",
    unit="pixels across",
    limits=(1, 9999),
    is_whole=True,
    default=1,
    source=OURS,
)
RADIUS = Setting(
    "Or a radius around a point",
    "Takes the mean of a circle instead. A flux tower sees about 100 m.",
    name="radius",
    unit="m",
    limits=(0, 1_000_000),
)
MIN_NDVI = Setting(
    "Least NDVI",
    "With NDVI rasters. Below 0.4, SSEBop is known to fail.",
    name="min_ndvi",
    limits=(-1, 1),
    default=0.4,
    source="Raissi-Dehkordi et al. (2023)",
)
RAIN = Setting(
    "Add evaporation after rain",
    "A clear overpass misses the wet days. It needs rain in the weather and NDVI rasters.",
    default=False,
    name="rain",
)
