"""The land, the weather and the images of the simulated sample."""
