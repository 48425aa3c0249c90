"""No file makes the reader open another file, or an address."""

import http.server
import os
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, suppress

import pytest
import shapely

from sphcore import InputError, read_region, read_sites
from sphcore._files.formats.packages import read_with_gdal
from tests.library.reading.rasters import geotiff
from tests.library.reading.samples import (
    as_json,
    collection,
    feature,
    frame,
    kml,
    written,
    zipped,
    zipped_shapefile,
)

pytestmark = pytest.mark.filterwarnings("ignore::sphcore.InputWarning")
POINT = feature("Point", [1, 2])
PLACEMARK = "<Placemark><name>{}</name><Point><coordinates>1,2</coordinates></Point></Placemark>"


class Bait:
    """A named pipe and a server on loopback, which both note being opened."""

    def __init__(self, folder):
        self.path, self.opened = str(folder / "other.csv"), []
        opened = self.opened

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                opened.append(self.path)
                self.send_error(404)

            do_HEAD = do_GET

            def log_message(self, *_):
                pass

        self._server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}/other.csv"
        self._closing = threading.Event()
        os.mkfifo(self.path)
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        threading.Thread(target=self._watch_pipe, daemon=True).start()

    def _watch_pipe(self):
        while not self._closing.wait(0.005):
            with suppress(OSError):  # it has no reader; one that comes waits for us
                pipe = os.open(self.path, os.O_WRONLY | os.O_NONBLOCK)
                self.opened.append(self.path)
                os.close(pipe)

    def close(self):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()


@pytest.fixture
def bait(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with closing(Bait(tmp_path)) as set_out:
        yield set_out


def vrt(target):
    source = f"/vsicurl/{target}" if "://" in target else target
    return (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{source}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    ).encode()


def gml(target):
    return (
        '<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" '
        'xmlns:gml="http://www.opengis.net/gml" '
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        f'xsi:schemaLocation="urn:a {target}?SERVICE=WFS&amp;REQUEST=DescribeFeatureType">'
        "<gml:featureMember/></wfs:FeatureCollection>"
    ).encode()


def geopackage(*statements):
    """A sound one, changed by SQL."""
    with closing(sqlite3.connect(":memory:")) as database:
        sound = bytearray(written("GPKG", masts=frame([shapely.Point(1, 2)], 4277)))
        sound[18:20] = b"\1\1"  # no write-ahead log, which a database in memory cannot have
        database.deserialize(sound)
        database.execute("PRAGMA writable_schema = ON")
        for statement in statements:
            database.execute(statement)
        database.commit()
        return database.serialize()


def with_grid(target):
    return f"+proj=longlat +ellps=airy +nadgrids={target} +type=crs"


def grid_in_wkt(target):
    return (
        'GEOGCS["a",DATUM["b",SPHEROID["Airy",6377563.396,299.3249646],'
        f'EXTENSION["PROJ4_GRIDS","{target}"]],PRIMEM["Greenwich",0],'
        f'UNIT["degree",0.0174532925199433],EXTENSION["PROJ4","{with_grid(target)}"]]'
    )


def geopackage_with_crs(definition):
    return geopackage(
        f"UPDATE gpkg_spatial_ref_sys SET definition = '{definition}', organization = 'NONE' "
        "WHERE srs_id = 4277"
    )


def flatgeobuf_with_grid(target):
    """Its system is overwritten in place, since the writer would itself open the grid."""
    name = "n" * 600
    crs = grid_in_wkt("").partition(",EXTENSION")[0].replace('"a"', f'"{name}"')
    crs += '],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]'
    data = written("FlatGeobuf", masts=frame([shapely.Point(1, 2)], crs))
    start = data.index(b"GEOGCRS[")
    stop = data.index(b"\0", start)
    return data[:start] + grid_in_wkt(target).encode().ljust(stop - start) + data[stop:]


def linked_crs(target):
    return {"type": "link", "properties": {"href": target, "type": "proj4"}}


def named_crs(name):
    return {"type": "name", "properties": {"name": name}}


def topology(crs):
    objects = {"a": {"type": "Point", "coordinates": [1, 2]}}
    return as_json({"type": "Topology", "crs": crs, "arcs": [], "objects": objects})


def entity(target):
    return f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{target}">]>'.encode() + kml(PLACEMARK.format("&e;"))


def network_link(target):
    return kml(f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>")


REFERENCES = {
    "a.vrt": vrt,
    "vrt.gpkg": vrt,
    "vrt.fgb": lambda to: b"fgb\3fgb\0" + vrt(to),
    "vrt after a signature.gpkg": lambda to: b"SQLite format 3\0" + vrt(to),
    "vrt.zip": lambda to: zipped({"a.vrt": vrt(to)}),
    "vrt as a shapefile.zip": lambda to: zipped(
        dict.fromkeys(("a.shp", "a.shx", "a.dbf"), vrt(to))
    ),
    "a.gml": gml,
    "a pipeline.json": lambda to: as_json(
        {"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline ! read {to}"}
    ),
    "a bare name.txt": str.encode,
    "linked crs.geojson": lambda to: as_json(collection(POINT, crs=linked_crs(to))),
    "crs by address.geojson": lambda to: as_json(collection(POINT, crs=named_crs(to))),
    "init.geojson": lambda to: as_json(collection(POINT, crs=named_crs(f"+init={to}:a"))),
    "grid.geojson": lambda to: as_json(collection(POINT, crs=named_crs(with_grid(to)))),
    "linked crs.topojson": lambda to: topology(linked_crs(to)),
    "grid.topojson": lambda to: topology(named_crs(with_grid(to))),
    "grid in esri.json": lambda to: as_json(
        {"spatialReference": {"wkt": grid_in_wkt(to)}, "features": [{"geometry": {"x": 1, "y": 2}}]}
    ),
    "grid in prj.zip": lambda to: zipped_shapefile(points={"A": (1, 2)}, prj=grid_in_wkt(to)),
    "init in prj.zip": lambda to: zipped_shapefile(points={"A": (1, 2)}, prj=f"+init={to}:a"),
    "address as prj.zip": lambda to: zipped_shapefile(points={"A": (1, 2)}, prj=to),
    "grid.gpkg": lambda to: geopackage_with_crs(grid_in_wkt(to)),
    "init.gpkg": lambda to: geopackage_with_crs(f"+init={to}:a"),
    "address as crs.gpkg": geopackage_with_crs,
    "grid.fgb": flatgeobuf_with_grid,
    "virtual table.gpkg": lambda to: geopackage(
        "INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, "
        f"'CREATE VIRTUAL TABLE other USING VirtualOGR(''{to}'')')",
        "UPDATE gpkg_contents SET table_name = 'other', data_type = 'attributes'",
    ),
    "entity.kml": entity,
    "doctype.kml": lambda to: f'<!DOCTYPE kml SYSTEM "{to}">'.encode() + kml(PLACEMARK.format("A")),
    "link.kml": network_link,
    "link.kmz": lambda to: zipped({"doc.kml": network_link(to)}),
}


@pytest.mark.parametrize("name", REFERENCES)
def test_a_reference_is_not_followed(name, bait, tmp_path):
    for target, read in ((bait.path, read_sites), (bait.url, read_sites), (bait.url, read_region)):
        (tmp_path / name).write_bytes(REFERENCES[name](target))
        with suppress(InputError):
            read(tmp_path / name)
    assert bait.opened == []


def test_gdal_left_to_itself_would_take_the_bait(bait, tmp_path):
    for target in (bait.path, bait.url):
        (tmp_path / "a.vrt").write_bytes(vrt(target))
        # Apart, since some releases hold Python's lock against the bait's threads.
        command = [sys.executable, "-c", "import pyogrio; pyogrio.raw.read('a.vrt')"]
        ended = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        assert (ended.returncode, b"pyogrio.errors" in ended.stderr) == (1, True)  # it is no file
    assert {bait.path, "/other.csv"} <= set(bait.opened)


def test_the_isolated_reader_would_take_the_bait_with_the_wrong_driver(bait):
    for target in (bait.path, bait.url):
        with suppress(InputError):
            read_with_gdal("file", {"a.vrt": vrt(target)}, "OGR_VRT", 1)
    assert {bait.path, "/other.csv"} <= set(bait.opened)


def test_a_member_is_never_unpacked_by_its_own_name(tmp_path):
    parts = written("ESRI Shapefile", a=frame([shapely.Point(1, 2)]))
    (tmp_path / "a.zip").write_bytes(zipped({f"{tmp_path}/{k}": v for k, v in parts.items()}))
    assert read_sites(tmp_path / "a.zip").lat.tolist() == [2]
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


def test_a_view_that_never_ends_is_refused(tmp_path):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n"
    (tmp_path / "a.gpkg").write_bytes(geopackage(f"CREATE VIEW endless AS {endless}"))
    with pytest.raises(InputError, match="never ends"):
        read_sites(tmp_path / "a.gpkg")


def raster_vrt(target):
    return (
        '<VRTDataset rasterXSize="3" rasterYSize="2"><Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2'
        '</MDI></Metadata><VRTRasterBand dataType="Byte" band="1"><SimpleSource><SourceFilename>'
        f"{target}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )


def test_a_grids_side_cars_and_tags_open_nothing(bait, tmp_path):
    path = tmp_path / "people.tif"
    for target in (bait.path, f"/vsicurl/{bait.url}"):
        tag = {"ns": "OVERVIEWS", "OVERVIEW_FILE": target}
        path.write_bytes(geotiff(then=lambda grid, tag=tag: grid.update_tags(**tag)))
        for ending in ("ovr", "msk"):
            (tmp_path / f"people.tif.{ending}").write_text(raster_vrt(target))
        with suppress(InputError):
            read_region(path)
    path.write_bytes(geotiff())
    assert read_region(path).total == 37
    assert not bait.opened


@pytest.mark.parametrize("form", [{}, {"bigtiff": "yes", "endianness": "big"}])
def test_a_grids_coordinate_system_opens_nothing(bait, form):
    content = geotiff(crs="ESRI:54009", **form)
    start = content.index(b"ESRI PE String = ") + 17
    end = content.index(b"|", start)
    system = (
        'PROJCS["a",GEOGCS["g",DATUM["d",SPHEROID["s",6378137,0]],PRIMEM["G",0],UNIT["d",1]],'
        f'PROJECTION["custom_proj4"],EXTENSION["PROJ4","+proj=tinshift +file={bait.path}"]]'
    ).encode()
    assert len(system) <= end - start
    with pytest.raises(InputError, match="refers to another file"):
        read_region(content[:start] + system.ljust(end - start) + content[end:])
    assert not bait.opened
