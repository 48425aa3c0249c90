"""The Earth as context: the map under the cells, and the towns that name a place."""
