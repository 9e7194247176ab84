"""Shapefiles, GeoPackages and workbooks."""

import datetime
import io
import sqlite3
import sys
import zipfile
from contextlib import closing

import pytest
import shapely

from drone_mothership_planner import InvalidInputError, LimitExceededError
from drone_mothership_planner.formats.mission_file import load_mission_and_files
from support.maps import HOME, lonlat, metres, on_grid, workbook, write_layer, zipped

SPOTS = [(300, 400), (-500, 0)]
FIELDS = {
    "name": ["Mühle", "007"],
    "service_time": [45.0, float("nan")],
    "structure_height": [30, 40],
}
EXPECTED = [("Mühle", SPOTS[0], 45, 30), ("007", SPOTS[1], 0, 40)]


def masts(path, code=25832, **options):
    points = [shapely.Point(*on_grid(code or 4326, *own), 312.0) for own in SPOTS]
    return write_layer(path, points, code and f"EPSG:{code}", FIELDS, **options)


def facts(targets):
    return [(t.id, metres(t.position), t.service_time, t.structure_height) for t in targets]


@pytest.fixture
def layer(read):
    def load(file, content=None, section="targets", **entry):
        drones = [{"id": "hawk", "speed": 15, "endurance": 900, "altitude": 60}]
        return read(section, file, content, HOME, {"drones": drones}, **entry)

    return load


@pytest.mark.parametrize("code", [4326, 25832, 28992, 3857, 31466])
@pytest.mark.parametrize("name", ["t.shp", "t.gpkg"])
def test_a_layer_in_any_system(layer, notices, tmp_path, name, code):
    assert facts(layer(masts(tmp_path / name, code))) == EXPECTED
    cut_short = ["`service_ti` as `service_time`, `structure_` as `structure_height`"]
    assert [own.rpartition(": ")[2] for own in notices] == cut_short * (name == "t.shp")


def test_a_zipped_shapefile_and_a_choice_among_several(layer, tmp_path):
    masts(tmp_path / "t.shp")
    parts = {f"Export/Masts{own.suffix.upper()}": own.read_bytes() for own in tmp_path.glob("t.*")}
    assert facts(layer("a.zip", zipped({**parts, "__MACOSX/._Masts.shp": "x"}))) == EXPECTED
    both = zipped({**parts, "Export/roads.shp": "x"})
    with pytest.raises(InvalidInputError, match="'Masts', 'roads'; choose one with `layer`"):
        layer("a.zip", both)
    assert facts(layer("a.zip", both, layer="masts")) == EXPECTED


def test_a_shapefiles_parts_are_found_in_any_case_and_kept_from_being_overwritten(layer, tmp_path):
    masts(tmp_path / "t.shp")
    (tmp_path / "t.dbf").rename(tmp_path / "T.DBF")
    assert facts(layer(tmp_path / "t.shp")) == EXPECTED
    assert tmp_path / "T.DBF" in load_mission_and_files(tmp_path / "mission.json")[1]


@pytest.mark.parametrize(
    ("written", "stated", "words"),
    [
        ("UTF-8", None, ""),
        ("cp1252", None, "Windows-1252"),
        ("cp1252", "1252\r\n", ""),
        ("cp850", "OEM 850", ""),
        ("latin1", "88591", ""),
    ],
)
def test_a_shapefiles_code_page(layer, notices, tmp_path, written, stated, words):
    file = masts(tmp_path / "t.shp", encoding=written)
    (tmp_path / "t.cpg").unlink()
    if stated:
        (tmp_path / "t.cpg").write_text(stated)
    assert facts(layer(file)) == EXPECTED
    assert [words in own for own in notices[:-1]] == [True] * bool(words)


def test_a_shapefile_that_names_no_system(layer, notices, tmp_path):
    assert facts(layer(masts(tmp_path / "a.shp", None))) == EXPECTED
    assert "taken to be in WGS84" in notices[-1]
    file = masts(tmp_path / "t.shp")
    (tmp_path / "t.prj").unlink()
    with pytest.raises(InvalidInputError, match="give its entry a `crs`"):
        layer(file)
    assert facts(layer(file, crs="EPSG:25832")) == EXPECTED


@pytest.mark.parametrize(
    ("ending", "change", "words"),
    [
        (".dbf", None, ".dbf file is missing"),
        (".shx", None, ".shx file is missing"),
        (".shp", lambda own: own[:-9], ".shp file is cut short"),
        (".dbf", lambda own: own[:-90], ".dbf file is cut short"),
        (".dbf", lambda own: own[:4] + b"\x01" + own[5:], "2 shapes, and 1 rows"),
        (".prj", lambda own: own[:90], "is unknown"),
        (".shp", lambda _: b"<OGRVRTDataSource/>", "is not a Shapefile"),
    ],
)
def test_a_damaged_shapefile_is_refused(layer, tmp_path, ending, change, words):
    part = masts(tmp_path / "t.shp").with_suffix(ending)
    content = part.read_bytes()
    part.unlink()
    if change:
        part.write_bytes(change(content))
    with pytest.raises(InvalidInputError, match=words):
        layer(tmp_path / "t.shp")


def test_geofabriks_roads(layer, tmp_path):
    lines = [shapely.LineString([lonlat(0, north), lonlat(900, north)]) for north in (0, 100, 200)]
    fields = {
        "osm_id": ["1", "2", "3"],
        "fclass": ["residential", "steps", "primary"],
        "oneway": ["T", "B", "B"],
        "maxspeed": [36, 0, 0],
        "tunnel": ["F", "F", "T"],
    }
    roads = layer(write_layer(tmp_path / "r.shp", lines, fields=fields), section="roads")
    assert [(metres(r.path[0]), r.oneway, r.speed, r.stopping) for r in roads] == [
        ((900, 0), True, 10, True),
        ((0, 200), False, None, False),
    ]


def test_a_geopackage_with_several_layers(layer, tmp_path):
    file = masts(tmp_path / "job.gpkg", layer="masts")
    write_layer(
        file,
        [shapely.box(5.01, 52, 5.02, 52.01), None],
        fields={"name": ["a", "b"]},
        layer="no fly",
    )
    for entry, words in (
        ({}, "'masts', 'no fly'; choose one"),
        ({"layer": "poles"}, "has no `layer` 'poles'"),
    ):
        with pytest.raises(InvalidInputError, match=words):
            layer(file, **entry)
    assert facts(layer(file, layer="masts")) == EXPECTED
    with pytest.raises(InvalidInputError, match="features with no geometry: 2"):
        layer(file, section="zones", layer="no fly")


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (
            "PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES ('table', 'far', 'far', 0, "
            "'CREATE VIRTUAL TABLE far USING VirtualOGR(''other.shp'')')",
            "'far' is virtual",
        ),
        (
            "CREATE VIEW v AS SELECT * FROM t; UPDATE gpkg_geometry_columns SET table_name = 'v'",
            "is a view",
        ),
        ("DROP TABLE gpkg_geometry_columns", "not a GeoPackage of shapes"),
    ],
)
def test_a_geopackage_cannot_point_elsewhere(layer, tmp_path, script, words):
    with closing(sqlite3.connect(file := masts(tmp_path / "t.gpkg"))) as database:
        database.executescript(script)
    with pytest.raises(InvalidInputError, match=words):
        layer(file)


def test_a_geopackage_whose_shapes_are_not_listed_is_refused(layer, tmp_path):
    with closing(sqlite3.connect(file := masts(tmp_path / "t.gpkg"))) as database:
        database.executescript("UPDATE gpkg_contents SET table_name = 'other'")
    with pytest.raises(InvalidInputError, match="has no shapes"):
        layer(file)


def test_a_geopackage_with_edits_that_are_not_in_it_yet_is_refused(layer, tmp_path):
    with closing(sqlite3.connect(file := masts(tmp_path / "t.gpkg"))) as database:
        database.executescript("PRAGMA journal_mode = WAL; DELETE FROM t WHERE fid = 1")
        with pytest.raises(InvalidInputError, match=r"still in t\.gpkg-wal"):
            layer(file)
    assert facts(layer(file)) == EXPECTED[1:]


@pytest.mark.parametrize("name", ["t.gpkg", "t.shp", "t.zip"])
def test_a_virtual_layer_is_not_followed_under_any_name(layer, tmp_path, name):
    other = masts(tmp_path / "other.shp")
    inner = f"<OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>"
    text = f"<OGRVRTDataSource>{inner}</OGRVRTDataSource>"
    with pytest.raises(InvalidInputError, match="is not a"):
        layer(name, zipped({"t.shp": text}) if name == "t.zip" else text)


ROWS = [
    ["Name", "Longitude", "Latitude", "Service time", "structure_height"],
    ["Mühle", *lonlat(*SPOTS[0]), 45, 30],
    [7, *(str(own).replace(".", ",") for own in lonlat(*SPOTS[1])), None, 40],
]


def show_zeros(sheet):
    sheet["A5"].number_format = "000"


def test_a_workbook_with_a_title_totals_and_another_sheet(layer, notices):
    content = workbook(
        show_zeros, Masts=[["Spring survey"], [], *ROWS, ["Total", None, None, 45]], Notes=[["x"]]
    )
    assert facts(layer("t.xlsx", content)) == EXPECTED
    assert [own.partition("not used: ")[2] for own in notices] == [
        "sheets without positions: 'Notes'",
        "totals and remarks: sheet 'Masts', row 6",
    ]


def test_a_number_in_a_cell_is_never_ambiguous(layer):
    (target,) = layer("t.xlsx", workbook(S=[["lat", "lon", "reward"], ["52,001", "5,001", 1.125]]))
    assert target.reward == 1.125


def test_a_merged_cell_counts_in_each_row_and_a_hidden_row_is_named(layer, notices):
    def change(sheet):
        sheet.merge_cells("D2:D3")
        sheet.row_dimensions[3].hidden = True

    assert [own.service_time for own in layer("t.xlsx", workbook(change, S=ROWS))] == [45, 45]
    assert notices[0].endswith("hidden or filtered out are read too: 3")


def with_sheet_markup(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert old in files["xl/worksheets/sheet1.xml"]
    return zipped(
        {**files, "xl/worksheets/sheet1.xml": files["xl/worksheets/sheet1.xml"].replace(old, new)}
    )


def test_a_row_beyond_the_last_that_is_read_is_not_lost(layer, monkeypatch):
    monkeypatch.setattr("drone_mothership_planner.formats.readers.spreadsheet._MOST_ROWS", 50)
    with pytest.raises(LimitExceededError, match="rows"):
        layer("t.xlsx", with_sheet_markup(workbook(S=ROWS), b'<row r="3"', b'<row r="51"'))


def test_a_wrong_stated_size_loses_no_row(layer):
    assert len(layer("t.xlsx", with_sheet_markup(workbook(S=ROWS), b"A1:E3", b"A1:C2"))) == 2


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: workbook(A=ROWS, B=ROWS), "'A', 'B'; choose one with `layer`"),
        (lambda: workbook(A=[["a", "b"]]), "no row names the position's columns"),
        (
            lambda: workbook(S=[["lat", "lon", "altitude"], [52, 5, "=20+20"]]),
            "cell C2: its formula",
        ),
        (
            lambda: workbook(S=[["lat", "lon", "earliest"], [52, 5, datetime.time(9)]]),
            "time of day",
        ),
        (
            lambda: workbook(S=[["lat", "lon"], [52, datetime.date(2024, 5, 1)]]),
            "row 2: `lon` '2024",
        ),
        (lambda: workbook(S=[["lat", "lon"], [52, "#N/A"]]), "row 2: `lon` '#N/A'"),
        (
            lambda: with_sheet_markup(
                workbook(S=ROWS), b"<worksheet", b"<!DOCTYPE a []><worksheet"
            ),
            "entities",
        ),
        (
            lambda: with_sheet_markup(workbook(S=ROWS), b"</sheetData>", b""),
            "not an Excel workbook",
        ),
        (lambda: b"\xd0\xcf\x11\xe0", "has a password"),
    ],
)
def test_a_doubtful_workbook_is_refused(layer, content, words):
    with pytest.raises(InvalidInputError, match=words):
        layer("t.xlsx", content())


def test_a_missing_library_names_the_extra(layer, tmp_path, monkeypatch):
    files = {
        "pyogrio": (masts(tmp_path / "t.shp"),),
        "openpyxl": ("t.xlsx", workbook(S=ROWS)),
        "osmium": ("t.osm", "<osm/>"),
    }
    for library, file in files.items():
        monkeypatch.setitem(sys.modules, library, None)
        with pytest.raises(InvalidInputError, match=rf"needs {library}: install .*\[gis\]"):
            layer(*file)
