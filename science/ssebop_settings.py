"""The settings of SSEBop."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from ..errors import SettingError
from .settings import Settings, setting

_SSEBOP, _FANO, _OPENET = "Senay et al. (2013)", "Senay et al. (2023)", "OpenET's SSEBop"


@dataclass(frozen=True)
class SsebopSettings(Settings):
    """A `c_factor` that is given makes an automatic `cold_limit` "fixed"."""

    cold_limit: str = setting(
        "automatic",
        "SSEBop: cold limit",
        "Automatic takes FANO for surface-reflectance NDVI, else the c factor's percentile if "
        "there are enough green pixels. The report says which.",
        options={
            "automatic": "Automatic",
            "mean": "c factor: mean",
            "percentile": "c factor: 2.5th percentile",
            "fixed": "c factor: fixed",
            "fano": "FANO",
        },
    )
    c_factor: float | None = setting(
        None,
        "SSEBop: fixed c factor",
        "The cold limit over the maximum air temperature, both in K. 0.96 to 1 is usual, and 0.01 "
        "moves the limit by 3 K.",
        limits=(0.85, 1.1),
    )
    reference: str = setting(
        "grass",
        "SSEBop: reference crop",
        "The reference ET that the ET fraction multiplies.",
        options={"grass": "Grass (ETo), times k", "alfalfa": "Alfalfa (ETr)"},
    )
    k: float = setting(
        1.2,
        "SSEBop: k",
        "Scales ETo to the ET of a tall crop. It is not applied to ETr.",
        limits=(0.1, 3),
        source=_SSEBOP,
    )
    dt_albedo: str = setting(
        "automatic",
        "SSEBop: albedo in dT",
        "Automatic takes each pixel's where an albedo layer is given, else the constant.",
        options={"automatic": "Automatic", "constant": "Constant", "pixel": "Each pixel's"},
    )
    constant_albedo: float = setting(
        0.23,
        "SSEBop: constant albedo",
        "For the net radiation behind dT.",
        limits=(0, 0.9),
        source=_SSEBOP,
    )
    dt_radiation: str = setting(
        "clear_sky",
        "SSEBop: solar radiation in dT",
        "The published model has a clear sky.",
        options={"clear_sky": "Clear sky", "station": "The station's"},
    )
    dt_humidity: str = setting(
        "tmin",
        "SSEBop: humidity in dT",
        "In dry climates the station's gives a dT that is up to 4 K smaller.",
        options={"tmin": "Dew point at the minimum temperature", "station": "The station's"},
    )
    dt_min: float = setting(
        5.0,
        "SSEBop: least dT",
        "A smaller dT is raised to it.",
        unit="K",
        limits=(0, 60),
        source=_OPENET,
    )
    dt_max: float = setting(
        25.0,
        "SSEBop: greatest dT",
        "A larger dT is lowered to it.",
        unit="K",
        limits=(1, inf),
        source=_OPENET,
    )
    resistance: float = setting(
        110.0,
        "SSEBop: aerodynamic resistance over dry soil",
        "dT is proportional to it.",
        unit="s/m",
        limits=(10, 1000),
        source=_SSEBOP,
    )
    openet_ra: bool = setting(
        False,
        "SSEBop: match OpenET's dT function",
        "Its extraterrestrial radiation is 5 % low. Tick this only to compare with it.",
    )
    etf_max: float = setting(
        1.0,
        "SSEBop: greatest ET fraction",
        "Early versions had 1.05.",
        limits=(0.5, inf),
        source=_OPENET,
    )
    etf_void: float = setting(
        2.0,
        "SSEBop: ET fraction taken for cloud",
        "Pixels beyond it are left empty. Early versions had 1.3.",
        limits=(1, inf),
        source=_OPENET,
    )
    green_ndvi: float | None = setting(
        None,
        "SSEBop: least NDVI for the c factor",
        "Empty: 0.7, or 0.75 for surface reflectance.",
        limits=(0, 1),
        source="Senay et al. (2017)",
    )
    fano_cell: float = setting(
        5000.0,
        "FANO: cell size",
        "Each cell has its own cold limit.",
        unit="m",
        limits=(30, inf),
        source=_FANO,
    )
    fano_ndvi: float = setting(
        0.9,
        "FANO: NDVI of full cover",
        "The cold limit is the temperature that a cell would have at this NDVI.",
        limits=(0.2, 1),
        source=_FANO,
    )
    fano_slope: float = setting(
        1.25,
        "FANO: slope",
        "The fall of temperature for one unit of NDVI, as a multiple of dT.",
        limits=(0, 5),
        source=_FANO,
    )
    fano_wetness: float = setting(
        -0.15,
        "FANO: MNDWI below which land is dry",
        "Wetter pixels stay out of a cell's means.",
        limits=(-1, 1),
        source=_FANO,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.dt_min > self.dt_max:
            raise SettingError("The least dT is above the greatest. Swap them.")
