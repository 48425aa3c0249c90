"""A file's format from its first bytes, and the names of the formats that are not read."""

import re
from pathlib import Path
from typing import Literal

from sphcore._errors import InputError
from sphcore._files.content.account import IsGrid, quoted

Binary = Literal["geopackage", "flatgeobuf", "parquet", "xls"]

TIFF = re.compile(rb"II[*+]\0|MM\0[*+]")  # classic or BigTIFF, in either byte order
_READ: dict[bytes, Binary] = {
    b"SQLite format 3\0": "geopackage",
    b"fgb\3fgb": "flatgeobuf",
    b"PAR1\x15": "parquet",
    b"\xd0\xcf\x11\xe0": "xls",
}
_EXPORT = "Export its sites or polygons as GeoPackage, GeoJSON or CSV."
_UNPACK = "Unpack it first."
_AS_CSV = "Save its table as CSV."
_AS_GEOTIFF = "Save a population grid as GeoTIFF, as `gdal_translate IN out.tif` or QGIS does."
_AS_EITHER = f"{_AS_CSV} {_AS_GEOTIFF}"
_BINARY_GRID = "an ESRI binary grid (.adf)"
_ZIP_PARTS = "Zip the .shp with its .shx, .dbf and .prj."
_UNREAD = [
    (rb"\0\0\x27\x0a(?!\xff)", "one part of a shapefile", _ZIP_PARTS),
    (rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\0\0", "a dBASE table (.dbf)", _ZIP_PARTS),
    (rb"(?:GEOGC|PROJC)R?S\[", "a coordinate system (.prj)", _ZIP_PARTS),
    (rb"%PDF-", "a PDF document", "Copy its table into a CSV file."),
    (rb"\{\\rtf", "an RTF document", "Copy its table into a CSV file."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP", "a picture", _EXPORT),
    (rb"(?i)\s*ncols\s+\d+\s+nrows\s", "an ESRI ASCII grid", _AS_GEOTIFF),
    (rb"GRID1\.2\0", _BINARY_GRID, _AS_GEOTIFF),
    (rb"\0\0\x27\x0a\xff\xff", _BINARY_GRID, _AS_GEOTIFF),
    (rb"EHFA_HEADER_TAG", "an ERDAS Imagine raster (.img)", _AS_GEOTIFF),
    (rb"\0\0\0\x0cjP  ", "a JPEG 2000 raster", _AS_GEOTIFF),
    (rb"DS[AB][AB]\s|DSRB\x04", "a Surfer grid", _AS_GEOTIFF),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _AS_EITHER),
    (rb"\x89HDF|\x0e\x03\x13\x01", "an HDF or NetCDF-4 file", _AS_EITHER),
    (rb"GRIB...[\x01\x02]", "a GRIB file", _AS_CSV),
    (rb"SIMPLE  = ", "a FITS file", _AS_CSV),
    (rb"LASF.{0,4}\0", "a LAS point cloud", _EXPORT),
    (rb".{4}\x0a\x09OSMHeader", "an OpenStreetMap PBF extract", _EXPORT),
    (rb"PMTiles\x03", "a PMTiles map", _EXPORT),
    (rb"(?i)!table\s|version\s+\d+\s+charset\s", "a MapInfo file", _EXPORT),
    (rb"AC10\d\d\0", "an AutoCAD DWG drawing", _EXPORT),
    (rb"\s*(?:999\s+[^\n]*\s+)?0\s+SECTION\s", "an AutoCAD DXF drawing", _EXPORT),
    (rb"\0\x01\0\0Standard (?:Jet|ACE)", "an Access database", _AS_CSV),
    (rb"ARROW1|FEA1", "an Arrow or Feather table", "Save it as Parquet or CSV."),
    (rb"RD[XA][23]\n|X\n\0\0\0", "an R data file (.rds, .RData)", _AS_CSV),
    (rb"MATLAB \d\.\d MAT", "a MATLAB file", _AS_CSV),
    (rb"\x93NUMPY", "a NumPy array", _AS_CSV),
    (rb"\x80[\x04\x05]\x95", "a Python pickle", _AS_CSV),
    (rb"<stata_dta>", "a Stata file", _AS_CSV),
    (rb"\$FL[23]@", "an SPSS file", _AS_CSV),
    (rb"\0{12}\xc2\xea\x81\x60", "a SAS file", _AS_CSV),
    (rb"\d{6}V 0(?:0[58]|10)", "a SEED volume", "Convert it to StationXML."),
    (rb"\d{6}[DRQM][ \0].{12}[\x07\x08]", "a miniSEED recording", "Use its StationXML."),
    (rb"[^\n]{60}RINEX VERSION", "a RINEX file", "Use the network's SINEX file."),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"BZh\d1AY&SY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ", "an xz archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb".{257}ustar[ \0]", "a tar archive", _UNPACK),
    (rb"PK\x03\x04|\x1f\x8b", "an archive within an archive", _UNPACK),
]
# By the ending of a member's name, in lower case.
_UNREAD_ARCHIVES = {
    ".gdbtable": ("an ESRI File Geodatabase", _EXPORT),
    "hdr.adf": (_BINARY_GRID, _AS_GEOTIFF),
    ".qgs": ("a QGIS project", _EXPORT),
    ".iwa": ("an Apple Numbers or Pages document", _AS_CSV),
    "word/document.xml": ("a Word document", _AS_CSV),
    "ppt/presentation.xml": ("a PowerPoint presentation", _AS_CSV),
    "meta-inf/manifest.xml": ("an OpenDocument file other than a spreadsheet", _AS_CSV),
}
# By the root element, in lower case.
_UNREAD_XML = {
    "html": "a web page",
    "svg": "an SVG picture",
    "featurecollection": "GML",
    "ogrvrtdatasource": "a GDAL VRT, a pointer to other files",
    "vrtdataset": "a GDAL VRT, a pointer to other files",
    "qgis": "a QGIS project",
    "quakeml": "QuakeML",
    "seiscomp": "SeisComP XML",
    "workbook": "an Excel 2003 XML spreadsheet",
    "rss": "an RSS feed",
    "feed": "an Atom feed",
}


def binary_format(data: bytes) -> Binary | None:
    """Gives None if the file may be text."""
    for signature, name in _READ.items():
        if data.startswith(signature):
            return name
    if TIFF.match(data):
        raise IsGrid(
            "The file is a TIFF or GeoTIFF raster, which holds no sites or polygons. A population "
            "grid is something to measure over: give it to --over or read_region, or open it under "
            "“What counts” in the dashboard."
        )
    for pattern, what, advice in _UNREAD:
        if re.match(pattern, data[:512], re.S):
            raise unread(what, advice)
    return None


def check_archive(members: list[str]) -> None:
    for ending, (what, advice) in _UNREAD_ARCHIVES.items():
        if any(member.lower().endswith(ending) for member in members):
            raise unread(what, advice)


def check_folder(folder: Path) -> None:
    """Some formats are folders."""
    if folder.suffix.lower() == ".gdb":
        raise unread("an ESRI File Geodatabase")
    if (folder / "hdr.adf").exists():
        raise unread(_BINARY_GRID, _AS_GEOTIFF)


def unread_xml(root: str) -> InputError:
    return unread(_UNREAD_XML.get(root.lower(), f"XML of the kind {quoted(root)}"))


def unread(what: str, advice: str = _EXPORT) -> InputError:
    return InputError(f"The file is {what}, which is not read. {advice}", kind="format")
