"""Rasters of any origin: grids, reading, writing, units and ETkit's own metadata."""
