"""Parts of `grid_weather`: from the cells of a weather product to rows of the weather layer."""
