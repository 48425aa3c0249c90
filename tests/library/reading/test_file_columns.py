"""Every format keeps a file's further columns, and filters its rows by them."""

import csv
import io
import warnings

import pandas as pd
import pytest
from shapely import Point

import sphcore
from sphcore import InputError, InputWarning
from sphcore._files.reading import read_table_of_sites
from tests.library.reading import samples
from tests.library.reading.samples import as_json, collection, feature, opened
from tests.support import SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("ignore::sphcore.InputWarning")

HEADER = ["name", "lat", "lon", "owner", "code"]
# Shared and Twin stand on one mast.
ROWS = [
    ["Shared", 10.5, 20.25, "North", "007"],
    ["Twin", 10.5, 20.25, "Süd", "1.50"],
    ["Alpha", -30.5, 100.5, "Süd", "NA"],
    ["Beta", 60.5, -120.5, "North", ""],
]
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
FRAME = pd.DataFrame(RECORDS)
PROPERTIES = FRAME.drop(columns=["lat", "lon"])


def text(separator=",", rows=(HEADER, *ROWS)):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def geo_frame():
    return samples.frame(map(Point, FRAME.lon, FRAME.lat), **PROPERTIES.to_dict("list"))


def geojson():
    rows = zip(RECORDS, PROPERTIES.to_dict("records"), strict=True)
    return collection(*(feature("Point", [at["lon"], at["lat"]], **own) for at, own in rows))


def esri():
    rows = zip(RECORDS, PROPERTIES.to_dict("records"), strict=True)
    features = [
        {"attributes": own, "geometry": {"x": at["lon"], "y": at["lat"]}} for at, own in rows
    ]
    return {"spatialReference": {"wkid": 4326}, "features": features}


def kml():
    form = (
        "<Placemark><name>{name}</name><ExtendedData>"
        '<Data name="owner"><value>{owner}</value></Data><Data name="code"><value>{code}</value>'
        "</Data></ExtendedData><Point><coordinates>{lon},{lat}</coordinates></Point></Placemark>"
    )
    return samples.kml("".join(map(form.format_map, RECORDS)))


def openstreetmap():
    rows = zip(RECORDS, PROPERTIES.to_dict("records"), strict=True)
    nodes = [
        {"type": "node", "id": n, "lat": at["lat"], "lon": at["lon"], "tags": own}
        for n, (at, own) in enumerate(rows, start=1)
    ]
    return {"version": 0.6, "elements": nodes}


SOURCES = {
    "commas": lambda: opened(text()),
    "an open text file": lambda: io.StringIO(text("\t")),
    "decimal commas": lambda: opened(text(";").replace("0.", "0,")),
    "WKT": lambda: opened(
        text(";", [["name", "WKT", "owner", "code"]])
        + "".join(map("{name};POINT ({lon} {lat});{owner};{code}\n".format_map, RECORDS))
    ),
    "workbook": lambda: opened(samples.workbook(Sites=[HEADER, *ROWS])),
    "records": lambda: opened(as_json(RECORDS)),
    "GeoJSON": lambda: opened(as_json(geojson())),
    "ESRI JSON": lambda: opened(as_json(esri())),
    "KML": lambda: opened(kml()),
    "OpenStreetMap": lambda: opened(as_json(openstreetmap())),
    "GeoPackage": lambda: opened(samples.written("GPKG", sites=geo_frame())),
    "FlatGeobuf": lambda: opened(samples.written("FlatGeobuf", sites=geo_frame())),
    "shapefile": lambda: opened(samples.zipped(samples.written("ESRI Shapefile", a=geo_frame()))),
    "Parquet": lambda: opened(samples.parquet(FRAME)),
    "GeoParquet": lambda: opened(samples.parquet(geo_frame())),
    "DataFrame": FRAME.copy,
    "GeoDataFrame": geo_frame,
}


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_text_stays_as_written_and_the_filter_precedes_merging(source):
    everything = sphcore.read_sites(source())
    assert everything.names == ("Shared", "Alpha", "Beta")
    assert everything.columns["code"].tolist() == ["007", "NA", ""]
    south = sphcore.read_sites(source(), where={"owner": "Süd"})
    assert samples.rows(south) == [("Twin", 20.25, 10.5), ("Alpha", 100.5, -30.5)]
    assert south.columns["code"].tolist() == ["1.50", "NA"]


def test_numbers_stay_numbers_where_the_source_has_types():
    values = {"beds": 12, "height": 2.5, "open": True, "id": 2**60 + 1}
    features = [feature("Point", [0, 0], name="a", **values), feature("Point", [1, 1], name="b")]
    first, second = sphcore.read_sites(opened(as_json(collection(*features)))).columns.records()
    assert as_json(first) == as_json(values)
    assert second == dict.fromkeys(values)


def test_headings_that_repeat_or_are_blank_lose_no_column():
    sites = sphcore.read_sites(opened("name,lat,lon,type,type,\na,1,2,p,q,r\n"))
    assert sites.columns.records() == [{"type": "p", "type_2": "q", "Column 6": "r"}]


def test_merging_warns_only_where_values_are_lost():
    with pytest.warns(InputWarning, match="the first row's values are kept"):
        sphcore.read_sites(opened(text()))
    with pytest.warns(InputWarning, match=r"leaving 1 distinct site\.$"):
        sphcore.read_sites(opened(text(rows=[HEADER, ROWS[0], ROWS[0]])))


def test_a_filter_says_what_it_kept_and_may_use_the_names():
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # the row with no position is not among those asked for
        sites = sphcore.read_sites(opened(text() + "Lost,,,North,1\n"), where={"name": "Twin"})
    assert sites.names == ("Twin",)
    assert "Kept 1 of 5 rows, where 'name' is 'Twin'." in sites.notes


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"ownr": "North"}, "There is no column 'ownr'. Did you mean 'owner'?"),
        (
            {"owner": "Nort"},
            "No row has the value 'Nort' in the column 'owner'. Did you mean 'North'",
        ),
        ({"owner": "North", "code": "NA"}, "The filter leaves nothing: there is no row where"),
        ({"owner": []}, "The filter leaves nothing"),
    ],
)
def test_a_filter_that_finds_nothing_is_refused(where, message):
    with pytest.raises(InputError) as refusal:
        sphcore.read_sites(opened(text()), where=where)
    assert message in str(refusal.value)


def test_another_spelling_is_not_left_out_in_silence():
    file = text() + "Odd,1.5,2.5,NORTH,1\n"
    with pytest.warns(InputWarning, match="'owner' also holds 'NORTH', which the filter left out"):
        assert len(sphcore.read_sites(opened(file), where={"owner": "North"})) == 2
    assert len(sphcore.read_sites(opened(file), where={"owner": ["North", "NORTH"]})) == 3


def test_the_limit_on_sites_holds_for_what_the_filter_leaves():
    data = text().encode()
    assert len(read_table_of_sites(data, where={"owner": "North"}, max_sites=2).sites) == 2
    with pytest.raises(InputError, match="limit"):
        read_table_of_sites(data, where={"owner": ["North", "Süd"]}, max_sites=2)


@pytest.mark.parametrize(
    "late", ["007", "NA", "", "1e5", "True", "Zürich 東京", 'a, "b"\nc', "long " * 900], ids=repr
)
def test_a_large_file_keeps_a_late_entry_as_written(late, monkeypatch):
    monkeypatch.setattr("sphcore._files.formats.text.LARGE_LINES", 100)
    monkeypatch.setattr("sphcore._files.formats.text._HEAD_CHARACTERS", 1000)
    codes = [*map(str, range(400)), late.strip()]
    rows = [[f"S{n}", n / 8 - 30, n / 2 - 100, "AB"[n % 2], code] for n, code in enumerate(codes)]
    file = io.StringIO()
    csv.writer(file).writerows([HEADER, *rows])
    sites = sphcore.read_sites(opened(file.getvalue()), where={"owner": "A"})
    assert sites.columns["code"].tolist() == codes[::2]


@needs_shared
def test_a_real_list_of_clinics_agrees_with_pandas():
    path = SHARED / "people" / "mwi_health_facilities_maina2019.csv"
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    kinds = ["District Hospital", "Central Hospital"]
    expected = table[table["Facility type"].isin(kinds) & (table["Lat"] != "")]
    sites = sphcore.read_sites(path, where={"Facility type": kinds})
    assert sites.names == tuple(expected["Facility name"])
    assert sites.columns == expected.drop(columns=["Facility name", "Lat", "Long"]).to_dict("list")
