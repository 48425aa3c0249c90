"""A partition's cells and zones as triangles and as polygons on the map."""
