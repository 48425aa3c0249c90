"""What Export offers, and in which order."""

from dashboard.exports import districts, downloads, pictures, tables
from dashboard.exports.downloads import Export

Menu = dict[str, list[tuple[Export, ...]]]

# By heading, the rows. A row of several is one thing in several formats.
MENU: Menu = {
    "": [(downloads.LAYOUT,)],
    "To show": [
        (pictures.REPORT,),
        pictures.MAPS,
        districts.MAPS,
        pictures.DISTRIBUTIONS,
        (pictures.GLOBE,),
    ],
    "Tables": [
        (downloads.SITES_CSV,),
        (tables.SITE_FIGURES,),
        (tables.CHANGED_SITES,),
        (tables.GAPS,),
        (districts.CSV,),
        (downloads.CURVES,),
        (downloads.MOMENTS,),
    ],
    "Shapes": [
        (downloads.SITES_GEOJSON,),
        (downloads.CELLS,),
        (districts.GEOJSON,),
        (tables.WITHIN,),
        (tables.BEYOND,),
        (tables.WITHIN_REACH,),
        (tables.HOLES,),
        (downloads.MESH,),
    ],
}
EXPORTS = tuple(export for rows in MENU.values() for row in rows for export in row)


def menu_for(has_districts: bool, has_reach: bool = False) -> Menu:
    absent = [tables.WITHIN, tables.BEYOND] if has_reach else [tables.WITHIN_REACH, tables.HOLES]
    absent += [] if has_districts else [districts.CSV, districts.GEOJSON, *districts.MAPS]
    return {
        heading: [row for row in rows if row[0] not in absent] for heading, rows in MENU.items()
    }
