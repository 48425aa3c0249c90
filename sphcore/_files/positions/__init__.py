"""From a table's columns, or a layer's shapes, to checked degrees, names and weights."""
