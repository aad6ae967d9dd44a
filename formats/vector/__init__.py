"""Polygons and GeoPackage tables."""
