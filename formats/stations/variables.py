"""The names that may stand on the left in COLUMNS. Dialogs import this, so it needs no pandas."""

from __future__ import annotations

from typing import NamedTuple


class Variable(NamedTuple):
    """`kind` is a key of `units.KINDS`; `low` and `high` bound what is possible, in our unit."""

    title: str
    kind: str
    low: float
    high: float

    @property
    def noun(self) -> str:
        return self.title[0].lower() + self.title[1:]


WEATHER = {
    "tmax": Variable("Maximum temperature", "temperature", -70, 58),
    "tmin": Variable("Minimum temperature", "temperature", -80, 58),
    "tair": Variable("Mean air temperature", "temperature", -80, 58),
    "tdew": Variable("Dew point", "temperature", -80, 36),
    "rh": Variable("Mean relative humidity", "humidity", 0.5, 105),
    "rhmax": Variable("Maximum relative humidity", "humidity", 0.5, 105),
    "rhmin": Variable("Minimum relative humidity", "humidity", 0.5, 105),
    "ea": Variable("Vapour pressure", "pressure", 0.0001, 6),
    "pressure": Variable("Air pressure at the station", "pressure", 45, 110),
    "wind": Variable("Mean wind speed", "speed", 0, 45),
    "rs": Variable("Solar radiation", "energy", 0, 50),
    "sunshine": Variable("Sunshine duration", "duration", 0, 24),
    "cloud": Variable("Cloud cover", "cover", 0, 1),
    "rain": Variable("Rain", "depth", 0, 3000),
    "supplied_eto": Variable("Reference ET to use as it is", "daily depth", -2, 25),
    # These three only give `ea`.
    "twet": Variable("Wet-bulb temperature", "temperature", -60, 38),
    "q": Variable("Specific humidity", "mass ratio", 0, 0.04),
    "vpd": Variable("Vapour pressure deficit", "pressure", -0.1, 12),
}
FLUXES = {
    "et": Variable("Measured ET", "daily depth", -5, 25),
    "le": Variable("Latent heat flux", "flux", -300, 1200),
    "h": Variable("Sensible heat flux", "flux", -500, 1000),
    "rn": Variable("Net radiation", "flux", -300, 1200),
    "g": Variable("Soil heat flux", "flux", -300, 600),
    "tair": WEATHER["tair"],
}
VARIABLES = WEATHER | FLUXES
SUBJECTS = {"weather": WEATHER, "fluxes": FLUXES}

CALENDAR = {
    "date": "Date, with or without a time",
    "time": "Time",
    "year": "Year",
    "month": "Month",
    "day": "Day of the month",
    "doy": "Day of the year",
    "hour": "Hour",
    "minute": "Minute",
}
PLACE = {
    "station": "Station",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "elevation": "Elevation",
}
# What may stand in the brackets after a date or time column.
DATE_ORDERS = {
    "dmy": "day, month, year",
    "mdy": "month, day, year",
    "ymd": "year, month, day",
    "jalali": "Jalali",
}
CLOCK_WORDS = {
    "utc": "in UTC",
    "end": "ends its interval",
    "start": "starts its interval",
}
STAMPS = {"end": "The time ends its interval", "start": "The time starts its interval"}
