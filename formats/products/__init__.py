"""ET rasters as products, ETkit's own or external: their quantity, unit and period."""
