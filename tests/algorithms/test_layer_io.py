import csv
import resource
import signal
import sqlite3
import zipfile
from contextlib import closing, contextmanager

import numpy as np
import pandas as pd
import pytest
from etkit.algorithms import parameters as p
from etkit.algorithms.base import STATIONS, Algorithm, Help
from etkit.algorithms.layer_files import destination_file
from etkit.benchmarks.stations import simulated_network
from etkit.errors import InputError
from etkit.tests.support import TEMPORARY, Recorder, open_files, table_of
from osgeo import gdal, ogr
from qgis import core
from qgis.core import QgsProcessingException, QgsProject, QgsVectorLayer

TEXTS = ["=1+1", "+cmd", "-a", "@SUM(A1)", "'=quoted", "of:=1+1", 'یزد, "x"\ny', "-3.5"]
TABLE = pd.DataFrame(
    {
        "station": TEXTS,
        "latitude": [31.9] * 7 + [np.nan],
        "longitude": np.linspace(50, 57, 8),
        "date": pd.to_datetime(["2020-02-29"] * 7 + [None]),
        "rain": [0.0, 0.1 + 0.2, np.inf, *[np.nan] * 5],
        "count": np.arange(8),
    }
)


class Relay(Algorithm):
    """Writes the table it was given, or the one it reads, and keeps what it read."""

    ID, TITLE, GROUP, HELP = "relay", "Relay", STATIONS, Help("", "", "", "")
    table, read = TABLE, None

    def parameters(self):
        return [
            p.layer("TABLE", "Table", "", optional=True),
            p.switch("FAIL", "Fail", ""),
            p.layer_output("OUTPUT", "Copy", "", p.POINTS, optional=True),
            p.layer_output("SECOND", "Second", "", optional=True),
        ]

    def execute(self, inputs, outputs):
        Relay.read = inputs.table("TABLE") if inputs.given("TABLE") else None
        outputs.points("OUTPUT", Relay.table)
        outputs.table("SECOND", Relay.table[:2])
        if inputs.switch("FAIL"):
            raise InputError("Asked to fail.")


@pytest.fixture
def write(qgis_app):
    import processing

    def write(destination, table=TABLE, **values):
        Relay.table = table
        values["OUTPUT"] = str(destination) if hasattr(destination, "suffix") else destination
        return processing.run(Relay().create(), values, feedback=Recorder()).get("OUTPUT")

    yield write
    QgsProject.instance().clear()


@pytest.fixture
def read(write):
    def read(source):
        write(None, TABLE=source)
        return Relay.read

    return read


@contextmanager
def disk_that_holds(size):
    """Writes past `size` bytes fail, as on a full disk."""
    handler, limits = (
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN),
        resource.getrlimit(resource.RLIMIT_FSIZE),
    )
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def into(path, layer):
    return f"ogr:dbname='{path}' table=\"{layer}\" (geom)"


@pytest.mark.parametrize("suffix", ["gpkg", "csv", "xlsx", "ods", "geojson", None])
def test_text_numbers_and_gaps_come_back_as_they_were(write, read, tmp_path, suffix):
    table = read(write(tmp_path / f"é ت #1.{suffix}" if suffix else TEMPORARY))
    assert [" ".join(text.split()) for text in table["station"]] == [
        " ".join(t.split()) for t in TEXTS
    ]
    rain = pd.to_numeric(table["rain"]).tolist()
    assert rain == pytest.approx([0, 0.3, *[np.nan] * 6], nan_ok=True)
    assert table["date"][0].replace("/", "-") == "2020-02-29"


def test_no_cell_of_a_csv_file_or_sheet_is_a_formula(write, tmp_path):
    with open(write(tmp_path / "a.csv", TABLE.assign(**{"=x": 1})), encoding="utf-8") as file:
        rows = list(csv.reader(file))
    assert [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))] == ["-3.5"]
    assert b"<f>" not in zipfile.ZipFile(write(tmp_path / "a.xlsx")).read(
        "xl/worksheets/sheet1.xml"
    )
    assert b"table:formula" not in zipfile.ZipFile(write(tmp_path / "a.ods")).read("content.xml")


def test_a_geopackage_is_one_that_gdal_can_query_and_edit(write, tmp_path):
    package = ogr.Open(write(tmp_path / "a.gpkg"), 1)
    layer = package.GetLayer(0)
    assert layer.GetExtent() == (50, 56, 31.9, 31.9)
    assert layer.GetSpatialRef().GetAuthorityCode(None) == "4326"
    assert layer.TestCapability(ogr.OLCFastSpatialFilter)
    layer.DeleteFeature(1)
    assert layer.GetFeatureCount() == 7
    layer.SetSpatialFilterRect(50.5, 31, 51.5, 32)
    assert [(row["station"], row.geometry().GetPoint_2D()) for row in layer] == [
        ("+cmd", (51, 31.9))
    ]


def test_reading_a_geopackage_directly_gives_what_qgis_gives(write, read, tmp_path):
    path = write(tmp_path / "a.gpkg")
    pd.testing.assert_frame_equal(read(path), table_of(path))


@pytest.mark.parametrize("name", ["a.gpkg", None])
def test_names_that_clash_get_a_suffix(write, tmp_path, name):
    table = TABLE.assign(RAIN=1.5, rain_1=2.5, FID="x", geom="y")
    found = table_of(write(tmp_path / name if name else TEMPORARY, table))
    assert found.loc[0, ["rain", "rain_1", "RAIN_2", "FID_1", "geom_1"]].tolist() == [
        0,
        2.5,
        1.5,
        "x",
        "y",
    ]


@pytest.mark.parametrize("suffix", ["gpkg", "csv"])
def test_selections_filters_and_unsaved_edits_are_respected(write, read, tmp_path, suffix):
    layer = QgsVectorLayer(write(tmp_path / f"a.{suffix}"))
    QgsProject.instance().addMapLayer(layer)
    layer.selectByIds([1, 2])
    assert (
        list(read(core.QgsProcessingFeatureSourceDefinition(layer.id(), True))["station"])
        == TEXTS[:2]
    )
    assert len(read(core.QgsProcessingFeatureSourceDefinition(layer.id(), False, 3))) == 3
    layer.startEditing()
    layer.deleteFeature(1)
    assert len(read(layer)) == 7
    layer.rollBack()
    layer.setSubsetString("station = '-3.5'")
    assert len(read(layer)) == 1


def test_the_layer_behind_a_selection_is_never_overwritten(write, tmp_path):
    path = write(tmp_path / "a.gpkg")
    with pytest.raises(QgsProcessingException, match="is an input"):
        write(path, TABLE=core.QgsProcessingFeatureSourceDefinition(path, False, 3))


@pytest.mark.parametrize("share", [0.5, 0.999])
@pytest.mark.parametrize("suffix", ["gpkg", "csv", "shp", "xlsx", "geojson"])
def test_a_full_disk_is_an_error_and_keeps_the_earlier_result(write, tmp_path, suffix, share):
    table = simulated_network(1, 1)
    path = tmp_path / f"a.{suffix}"
    write(path, table)
    earlier = {file: file.read_bytes() for file in tmp_path.iterdir()}
    room = int(share * max(map(len, earlier.values())))
    with disk_that_holds(room), pytest.raises(QgsProcessingException, match="cannot be written"):
        write(path, table)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == earlier


def test_layers_join_a_geopackage_only_when_the_job_succeeds(write, tmp_path):
    def counts():
        with closing(sqlite3.connect(path)) as db:
            names = [name for (name,) in db.execute("SELECT table_name FROM gpkg_contents")]
            return {n: db.execute(f'SELECT count(*) FROM "{n}"').fetchone()[0] for n in names}

    path = tmp_path / "all.gpkg"
    first = write(into(path, "first"), SECOND=into(path, "second"))
    assert (first, counts()) == (f"{path}|layername=first", {"first": 8, "second": 2})
    with pytest.raises(QgsProcessingException, match="Asked to fail"):
        write(into(path, "first"), TABLE[:3], FAIL=True)
    with pytest.raises(QgsProcessingException, match="is an input"):
        write(into(path, "first"), TABLE=first)
    large = simulated_network(1, 3)
    with (
        disk_that_holds(path.stat().st_size + 150_000),
        pytest.raises(QgsProcessingException, match="cannot be written"),
    ):
        write(into(path, "first"), large)
    assert counts() == {"first": 8, "second": 2}
    write(into(path, "second"), TABLE[:5], TABLE=first)
    assert counts() == {"first": 8, "second": 5}


@pytest.mark.parametrize("exceptions", [False, True])
def test_writing_works_in_both_gdal_error_modes(write, tmp_path, exceptions):
    before = gdal.GetUseExceptions()
    (gdal.UseExceptions if exceptions else gdal.DontUseExceptions)()
    try:
        path = write(tmp_path / "a")
        assert len(table_of(write(into(path, "b")))) == 8
    finally:
        (gdal.UseExceptions if before else gdal.DontUseExceptions)()


def test_a_table_cannot_be_a_shapefile(write, tmp_path):
    with pytest.raises(QgsProcessingException, match="cannot hold a table"):
        write(None, SECOND=str(tmp_path / "a.shp"))


def test_a_file_is_loaded_when_that_is_asked_for(qgis_app, tmp_path):
    import processing

    Relay.table = TABLE
    processing.runAndLoadResults(Relay().create(), {"OUTPUT": into(tmp_path / "a.gpkg", "b")})
    assert [layer.featureCount() for layer in QgsProject.instance().mapLayers().values()] == [8]
    QgsProject.instance().clear()


def test_the_steps_of_a_model_pass_layers_on(qgis_app, tmp_path):
    import processing

    model, source = core.QgsProcessingModelAlgorithm(), core.QgsProcessingModelChildParameterSource
    simulated_network(1, 1).to_csv(tmp_path / "weather.csv", index=False)
    steps = {
        "referenceet": {"WEATHER": source.fromStaticValue(str(tmp_path / "weather.csv"))},
        "comparecolumns": {
            "TABLE": source.fromChildOutput("referenceet", "OUTPUT"),
            "OBSERVED_FIELD": source.fromStaticValue("eto_fao56"),
            "ESTIMATED_FIELDS": source.fromStaticValue(["eto_asce"]),
            "STATISTICS": None,
        },
    }
    for name, values in steps.items():
        step = core.QgsProcessingModelChildAlgorithm(f"etkit:{name}")
        step.setChildId(name)
        for parameter, value in values.items():
            if value is not None:
                step.addParameterSources(parameter, [value])
                continue
            output = core.QgsProcessingModelOutput("scores")
            output.setChildId(name)
            output.setChildOutputName(parameter)
            step.setModelOutputs({"scores": output})
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    (destination,) = model.destinationParameterDefinitions()
    processing.run(model, {destination.name(): str(tmp_path / "scores.gpkg")})
    assert table_of(tmp_path / "scores.gpkg").loc[0, "rmse"] < 0.1


def layers_of(path):
    source = ogr.Open(str(path))
    return {layer.GetName(): layer.GetFeatureCount() for layer in source}


@pytest.fixture
def farm(write, tmp_path):
    """Makes a user's file with the layers "fields" and "wells"."""
    source = write(tmp_path / "source.gpkg", TABLE[:3].drop(columns="rain"))

    def farm(suffix):
        path = tmp_path / f"farm.{suffix}"
        gdal.VectorTranslate(str(path), source, layerName="fields")
        gdal.VectorTranslate(str(path), source, layerName="wells", accessMode="update")
        return path

    return farm


def test_a_geopackage_with_other_layers_is_added_to(write, farm):
    path = farm("gpkg")
    assert write(path) == write(path, TABLE[:4]) == f"{path}|layername=farm"
    write(f"{path}|layername=et", SECOND=str(path))
    assert layers_of(path) == {"fields": 3, "wells": 3, "farm": 2, "et": 8}


@pytest.mark.parametrize("suffix", ["sqlite", "xlsx", "ods"])
@pytest.mark.parametrize("layer", ["", "|layername=et", "|layername=wells"])
def test_other_formats_with_other_layers_are_refused_before_the_work(write, farm, suffix, layer):
    before = (path := farm(suffix)).read_bytes()
    with pytest.raises(QgsProcessingException, match=r"holds other layers or sheets \(fields"):
        write(f"{path}{layer}", FAIL=True)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "suffix", ["gpkg", "sqlite", "xlsx", "ods", "kml", "gml", "shp", "geojson"]
)
def test_our_own_earlier_result_is_replaced_in_every_format(write, tmp_path, suffix):
    path = tmp_path / f"(2) My-Results of the season, second try.{suffix}"
    write(path, TABLE[:7].drop(columns="rain"))
    assert write(path, TABLE[:3].drop(columns="rain")) == str(path)
    assert list(layers_of(path).values()) == [3]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("a.gpkg|layername=et", "a.gpkg|layername=ET"),
        ("a.gpkg|layername=a", "a.gpkg"),
        ("a.xlsx|layername=x", "a.xlsx|layername=y"),
        ("a.shp", "a.dbf"),
    ],
)
def test_outputs_that_clash_are_refused_before_the_work(write, tmp_path, first, second):
    with pytest.raises(QgsProcessingException, match="Two outputs"):
        write(tmp_path / first, SECOND=str(tmp_path / second), FAIL=True)
    assert not list(tmp_path.iterdir())


def test_a_named_and_a_plain_output_share_a_new_geopackage(write, tmp_path):
    write(tmp_path / "a.gpkg|layername=et", SECOND=str(tmp_path / "a.gpkg"))
    assert layers_of(tmp_path / "a.gpkg") == {"et": 8, "a": 2}


def test_a_geopackage_that_another_job_makes_meanwhile_is_added_to(write, tmp_path, monkeypatch):
    execute = Relay.execute

    def with_another_job(self, inputs, outputs):
        execute(self, inputs, outputs)
        monkeypatch.undo()
        write(tmp_path / "a.gpkg|layername=theirs", TABLE[:3])

    monkeypatch.setattr(Relay, "execute", with_another_job)
    write(tmp_path / "a.gpkg|layername=ours")
    assert layers_of(tmp_path / "a.gpkg") == {"theirs": 3, "ours": 8}


def test_a_file_is_put_back_when_a_layer_cannot_join_its_geopackage(write, farm, tmp_path):
    path = farm("gpkg")
    (tmp_path / "second.csv").write_text("old")
    with closing(sqlite3.connect(path)) as db:
        db.execute(
            "CREATE TRIGGER no BEFORE INSERT ON gpkg_contents BEGIN SELECT RAISE(ABORT, 'no'); END"
        )
    with pytest.raises(QgsProcessingException, match="cannot be written"):
        write(into(path, "et"), SECOND=str(tmp_path / "second.csv"))
    assert (tmp_path / "second.csv").read_text() == "old"
    assert str(path) not in open_files()
    assert layers_of(path) == {"fields": 3, "wells": 3}


def test_a_table_can_be_a_dbase_file(write, tmp_path):
    write(None, SECOND=str(tmp_path / "series.dbf"))
    assert layers_of(tmp_path / "series.dbf") == {"series": 2}


@pytest.mark.parametrize(
    "text",
    [
        r"C:\My data\مزرعه.gpkg|layername=et",
        r"""ogr:dbname='C:/My data/مزرعه.gpkg' table="et" (geom)""",
    ],
)
def test_a_drive_letter_is_not_taken_for_a_provider(qgis_app, text):
    path, layer = destination_file(text)
    assert (str(path).replace("\\", "/"), layer) == ("C:/My data/مزرعه.gpkg", "et")


def test_an_unknown_format_is_refused_before_the_work(write, tmp_path):
    with pytest.raises(QgsProcessingException, match=r"cannot write a layer as \.5"):
        write(tmp_path / "results 1.5", FAIL=True)
