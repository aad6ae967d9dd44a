"""Whole jobs, free of QGIS. Each module at this level is one job of the Python API, or a type
that the jobs take or return. Their parts are in the subpackages, by subject.
"""
