"""Raster statistics over fields and over the footprints of measurements."""
