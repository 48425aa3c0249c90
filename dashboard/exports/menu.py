"""What Export offers, and in which order."""

from dashboard.exports import downloads, pictures, tables
from dashboard.exports.downloads import Export

# By heading, the rows. A row of several is one thing in several formats.
MENU: dict[str, list[tuple[Export, ...]]] = {
    "": [(downloads.LAYOUT,)],
    "To show": [(pictures.REPORT,), pictures.MAPS, pictures.DISTRIBUTIONS, (pictures.GLOBE,)],
    "Tables": [
        (downloads.SITES_CSV,),
        (tables.SITE_FIGURES,),
        (tables.GAPS,),
        (downloads.CURVES,),
        (downloads.MOMENTS,),
    ],
    "Shapes": [
        (downloads.SITES_GEOJSON,),
        (downloads.CELLS,),
        (tables.WITHIN,),
        (tables.BEYOND,),
        (downloads.MESH,),
    ],
}
EXPORTS = tuple(export for rows in MENU.values() for row in rows for export in row)
