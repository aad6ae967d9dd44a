"""Downloads of gridded weather, such as ERA5 and GLDAS, in NetCDF, GRIB, GeoTIFF or zip files."""
