"""Population grids: from a GeoTIFF to weighted points, one for each populated pixel.

`finding` finds the GeoTIFF, and GDAL decodes it in a child process, window by window. `header` says
what its numbers mean, `counts` makes people of them, `blocks` gathers those within the limit, and
`placement` puts them on the sphere. `population` joins these steps.
"""
