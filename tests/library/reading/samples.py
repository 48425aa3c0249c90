"""Small files of the packed and structured formats."""

import io
import json
import tempfile
import zipfile
from pathlib import Path

import geopandas
import openpyxl
import pyogrio
import shapefile


def as_json(document):
    return json.dumps(document).encode()


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates} if kind else None
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": list(features), **members}


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{body}</Folder></kml>'.encode()


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def workbook(**sheets):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(packed)
    return packed.getvalue()


def zipped_shapefile(*, rings=None, points=None, prj=None, encoding="utf-8", cpg=None, language=0):
    parts = {end: io.BytesIO() for end in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        writer.field("NAME", "C")
        if rings:
            writer.poly(rings)
            writer.record("Area")
        for name, point in (points or {}).items():
            writer.point(*point)
            writer.record(name)
    members = {f"data/Map.{end}": part.getvalue() for end, part in parts.items()}
    table = members["data/Map.dbf"]
    members["data/Map.dbf"] = table[:29] + bytes([language]) + table[30:]
    beside = {"data/Map.PRJ": prj, "data/Map.cpg": cpg}
    return zipped(members | {name: text for name, text in beside.items() if text})


def frame(shapes, crs=4326, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def written(driver, **layers):
    """Each layer is a frame. A shapefile comes as its parts, by name."""
    suffix = {"GPKG": "gpkg", "FlatGeobuf": "fgb", "ESRI Shapefile": "shp"}[driver]
    with tempfile.TemporaryDirectory() as folder:
        for name, layer in layers.items():
            path = Path(folder, f"{name if suffix == 'shp' else 'data'}.{suffix}")
            options = {"SPATIAL_INDEX": "NO"} if suffix == "fgb" else {}  # which would sort them
            pyogrio.write_dataframe(layer, path, name, driver, layer_options=options)
        files = {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}
    return files if suffix == "shp" else files[f"data.{suffix}"]


def parquet(table, **options):
    packed = io.BytesIO()
    table.to_parquet(packed, **options)
    return packed.getvalue()


def ods(rows):
    """`rows` is the XML of a sheet's rows."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="S">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<a/>"})


def opened(data):
    """As the public readers take it."""
    return io.BytesIO(data.encode() if isinstance(data, str) else data)


def rows(sites):
    return list(zip(sites.names, sites.lon.tolist(), sites.lat.tolist(), strict=True))
