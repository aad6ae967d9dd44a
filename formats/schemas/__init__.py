"""The tables whose columns ETkit defines: the weather layer, coefficients and observations."""
