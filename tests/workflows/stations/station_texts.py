"""Small simulated station files, typed as text."""

from etkit.feedback import Log
from etkit.workflows.import_weather import import_weather

SHIRAZ = {"latitude": 29.6, "longitude": 52.6, "elevation": 1490}
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
TMAX = [12, 15, 19, 24, 31, 36, 38, 37, 34, 28, 20, 14]


def table(header, *rows, start=21, month="2016-06"):
    """A header above rows that are dated day by day."""
    return "\n".join([header, *(f"{month}-{start + i:02},{row}" for i, row in enumerate(rows)), ""])


def run(folder, text, name="station.csv", site=SHIRAZ, **settings):
    """The weather layer, and all the warnings as one text."""
    path, log = folder / name, Log()
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return import_weather(path, log=log, **site, **settings).weather, " ".join(log.warnings)


def row_of(weather, date):
    (position,) = (weather["date"].astype(str) == date).to_numpy().nonzero()
    return weather.iloc[position[0]]
