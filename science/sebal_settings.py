"""The settings of SEBAL."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import SettingError
from .atmosphere import LAPSE_RATE
from .settings import OURS, Settings, setting

_CIMEC = "Allen et al. (2013)"
_PERCENTILE = {"unit": "%", "limits": (0, 100), "source": _CIMEC}
_LOAM = "a loam in FAO-56 table 19"


@dataclass(frozen=True)
class SebalSettings(Settings):
    """`formulation` decides each of the settings after it that is left automatic or None.

    Left automatic itself, it is "refined" with a weather layer, and "textbook" with weather that
    is entered manually.
    """

    cold_condition: str = setting(
        "metric",
        "SEBAL: the cold anchor",
        "Irrigated crops in dry air use more than their net radiation, which H = 0 cannot show.",
        options={"classic": "Has no sensible heat (classic)", "metric": "Uses 1.05 ETr (METRIC)"},
    )
    upscaling: str = setting(
        "automatic",
        "SEBAL: daily upscaling",
        "Automatic pairs the METRIC anchor with the reference ET fraction (ETrF), and the classic "
        "one with the evaporative fraction.",
        options={
            "automatic": "Automatic",
            "reference": "Reference ET fraction",
            "evaporative": "Evaporative fraction",
        },
    )
    formulation: str = setting(
        "automatic",
        "SEBAL: formulation",
        "Refined adds longwave from humidity, anchors that follow their cover and recent rain, "
        "advection and an upper limit. Automatic takes it where there is a weather layer.",
        options={
            "automatic": "Automatic",
            "textbook": "Textbook (Waters 2002)",
            "refined": "Refined",
        },
    )
    longwave: str = setting(
        "automatic",
        "SEBAL: incoming longwave",
        "Automatic follows the formulation: Brutsaert if refined, else the cold anchor.",
        options={
            "automatic": "Automatic",
            "cold_anchor": "From the cold anchor's temperature",
            "air": "From air temperature",
            "brutsaert": "From air temperature and humidity (Brutsaert 1975)",
        },
    )
    advection: str = setting(
        "automatic",
        "SEBAL: advection, for the evaporative fraction",
        "Automatic follows the formulation: the omega factor if refined.",
        options={
            "automatic": "Automatic",
            "none": "None",
            "omega": "Omega factor, from the vapour pressure deficit",
        },
    )
    cold_fraction: float | None = setting(
        None,
        "SEBAL: ET at the cold anchor",
        "Empty: 1.05, and in the refined form less below full cover.",
        unit="fraction of ETr",
        limits=(0.05, 2),
        source=_CIMEC,
    )
    hot_fraction: float | None = setting(
        None,
        "SEBAL: ET at the hot anchor",
        "Empty: 0, and in the refined form by its cover and recent rain. On days 1 to 5 after 15 "
        "mm of rain it is about 0.8, 0.5, 0.3, 0.2 and 0.1.",
        unit="fraction of ETr",
        limits=(0, 1.2),
        source="Waters et al. (2002), and ETkit's own rule in the refined form",
    )
    transmissivity: str = setting(
        "elevation",
        "SEBAL: shortwave transmissivity",
        "The second needs a weather layer.",
        options={
            "elevation": "From elevation (FAO-56)",
            "humidity": "From pressure and humidity (METRIC)",
        },
    )
    soil_heat: str = setting(
        "bastiaanssen",
        "SEBAL: soil heat flux",
        "Both are for the late morning.",
        options={
            "bastiaanssen": "From NDVI (Bastiaanssen 2000)",
            "metric": "From leaf area (METRIC)",
        },
    )
    roughness: str = setting(
        "lai",
        "SEBAL: roughness length",
        "Both are for field crops, and too smooth for orchards.",
        options={"lai": "From leaf area (Tasumi 2003)", "savi": "From SAVI (geeSEBAL)"},
    )
    station_vegetation: float = setting(
        0.12,
        "SEBAL: vegetation height at the station",
        "It is used to bring the wind to the blending height of 200 m.",
        unit="m",
        limits=(0.001, 4),
        source="the reference grass of FAO-56",
    )
    least_wind_aloft: float = setting(
        0.0,
        "SEBAL: least wind at the blending height of 200 m",
        "METRIC's users often raise a weak wind to 4 m/s. 0 leaves it as measured.",
        unit="m/s",
        limits=(0, 30),
        source=OURS,
    )
    lapse_rate: float = setting(
        LAPSE_RATE,
        "SEBAL: lapse rate of surface temperature",
        "How much it falls with height, where there is a DEM. It is negative in an inversion.",
        unit="K/m",
        limits=(-0.02, 0.03),
        source="the standard atmosphere",
    )
    daily_slope: bool = setting(
        True,
        "SEBAL: correct the day's sunlight for slope",
        "With a DEM. A slope that faces the morning sun is not as well lit all day (METRIC).",
    )
    green_percent: float = setting(
        5.0, "Cold anchor: among the greenest", "By NDVI, of clear land.", **_PERCENTILE
    )
    cold_percent: float = setting(
        20.0, "Cold anchor: of those, the coldest", "By surface temperature.", **_PERCENTILE
    )
    bare_percent: float = setting(
        10.0, "Hot anchor: among the barest", "By NDVI, of clear land.", **_PERCENTILE
    )
    hot_percent: float = setting(
        20.0, "Hot anchor: of those, the hottest", "By surface temperature.", **_PERCENTILE
    )
    hot_cooling: bool = setting(
        False,
        "Hot anchor: allow for desert being hotter than a dry field",
        "Seeks it up to 2.6 K cooler, by the last 60 days' rain (Allen et al. 2013).",
    )
    total_evaporable: float = setting(
        20.0,
        "Topsoil: total evaporable water",
        "For bare soil after rain: sand 6 to 12, loam 16 to 22, clay 22 to 29.",
        unit="mm",
        limits=(1, 100),
        source=_LOAM,
    )
    readily_evaporable: float = setting(
        9.0,
        "Topsoil: readily evaporable water",
        "Sand 2 to 7, loam 8 to 10, clay 8 to 12.",
        unit="mm",
        limits=(0, 50),
        source=_LOAM,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.readily_evaporable >= self.total_evaporable:
            raise SettingError("The soil's readily evaporable water must be less than its total.")
