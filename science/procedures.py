"""The settings of FAO-56's procedures for missing weather data."""

from __future__ import annotations

from dataclasses import dataclass

from .radiation_models import ANGSTROM
from .radiation_sources import AUTOMATIC, RADIATION_MODELS
from .settings import OURS, Settings, setting, settings_of

FAO_WIND_FLOOR = 0.5  # m/s
FOR_OUTPUT_ONLY = ("night_ratio", "clip_negative")  # a study of the equations has no use for them


@dataclass(frozen=True)
class Procedures(Settings):
    """How missing weather data are estimated. Angstrom's coefficients may be one for each row."""

    radiation: str = setting(
        AUTOMATIC,
        "Radiation",
        "Where solar radiation comes from. A named source is used for every row, or not at all.",
        options={
            AUTOMATIC: "Automatic: measured, else sunshine, else temperature",
            **{name: model.title for name, model in RADIATION_MODELS.items()},
        },
    )
    angstrom_a: float = setting(
        ANGSTROM[0],
        "Angstrom a",
        "The share of extraterrestrial radiation that arrives on an overcast day.",
        limits=(0, 1),
        source="FAO-56 eq. 35",
    )
    angstrom_b: float = setting(
        ANGSTROM[1],
        "Angstrom b",
        "The share that a day of full sunshine adds to a.",
        limits=(0, 1),
        source="FAO-56 eq. 35",
    )
    krs: float = setting(
        0.16,
        "kRs for radiation from the temperature range",
        "0.16 inland and 0.19 on a coast.",
        limits=(0.01, 0.5),
        source="FAO-56 eq. 50",
    )
    dew_point_depression: float = setting(
        0.0,
        "Tmin minus dew point, where humidity is missing",
        "0 in humid climates and 2 to 3 in arid ones (FAO-56 annex 6).",
        unit="°C",
        limits=(-15, 40),
        source="FAO-56 eq. 48",
    )
    default_wind: float = setting(
        2.0,
        "Wind at 2 m, where it is missing",
        "A regional mean is better than the default.",
        unit="m/s",
        limits=(0, 30),
        source="FAO-56 chapter 3, the mean of 2000 stations",
    )
    floor_wind: bool = setting(
        False,
        f"Raise wind to at least {FAO_WIND_FLOOR} m/s",
        "FAO-56 advises it, since warm air rises even in a calm. Reference programs do not do it.",
    )
    wind_ratio: float = setting(
        1.0,
        "Day wind over night wind, for Blaney-Criddle",
        "1 takes the 24-hour mean as the daytime wind. FAO-24 suggests 2.",
        limits=(0.05, 20),
        source=OURS,
    )
    full_clear_sky: bool = setting(
        False,
        "Use the full clear-sky model",
        "ASCE appendix D, which allows for sun angle and humidity. The Ref-ET program uses it.",
    )
    night_ratio: float = setting(
        0.8,
        "Rs/Rso at night, where the record holds no daylight",
        "For sub-daily rows: 0.4 to 0.6 in humid climates and 0.7 to 0.8 in arid ones.",
        limits=(0, 1),
        source="FAO-56 chapter 4",
    )
    clip_negative: bool = setting(
        False,
        "Report negative ET as 0",
        "Negative values mean dew, or cold beyond an empirical equation's range.",
    )

    def described(self) -> dict[str, object]:
        """The settings that bear on daily rows, as a report lists them."""
        stated = settings_of(Procedures)
        found = {stated[n].title: getattr(self, n) for n in stated if n not in FOR_OUTPUT_ONLY}
        return {**found, stated["radiation"].title: self.radiation.replace("_", " ")}
