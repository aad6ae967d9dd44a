"""Files in and out, with a subpackage for each kind of file. This level holds what they share:
GDAL calls, dates, places, the block engine, safe saving and the published tables.
"""

import importlib.util
import warnings

# Not an error yet: reference ET and the statistics work on tables in memory without GDAL.
if importlib.util.find_spec("osgeo") is None:
    warnings.warn(
        "ETkit cannot read files or make maps: GDAL's Python bindings (osgeo) are missing. They "
        "must match the GDAL library, so pip does not bring them. Debian or Ubuntu: sudo apt "
        "install python3-gdal, and make the environment with /usr/bin/python3 -m venv "
        "--system-site-packages. Conda: conda install -c conda-forge gdal.",
        stacklevel=1,
    )
