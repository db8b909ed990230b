import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lpdp_cp.api import solving

STREETS = """from,to,metres,geometry
007,Mill,10,"LINESTRING (8 49, 8.05 49.01, 8.1 49)"
007,Mill,20,"LINESTRING (8 49, 8.05 48.99, 8.1 49)"
Farm,Mill,5,"LINESTRING (8.2 49, 8.1 49)"
"""


@pytest.fixture(autouse=True)
def _streets(files):
    Path("streets.csv").write_text(STREETS)


def test_the_route_follows_the_heavier_street_backwards(cli):
    outcome = cli("solve streets.csv -s Farm --route r.geojson --output path.txt --json")
    [feature] = json.loads(Path("r.geojson").read_text())["features"]
    assert feature["geometry"]["coordinates"] == [[8.2, 49], [8.1, 49], [8.05, 48.99], [8, 49]]
    assert feature["properties"]["path"] == outcome.json["path"] == ["Farm", "Mill", "007"]
    assert Path("path.txt").read_text().split() == outcome.json["path"]
    assert "unused" not in outcome.reading


def test_each_of_the_longest_gets_a_feature_or_a_track_along_its_own_street(cli):
    asked = "solve streets.csv -s 007 -t Mill --trail --top 5 --route"
    assert [one["length"] for one in cli(f"{asked} r.geojson --json").json] == [20, 10]
    features = json.loads(Path("r.geojson").read_text())["features"]
    assert [(f["properties"]["length"], f["geometry"]["coordinates"][1]) for f in features] == [
        (20, [8.05, 48.99]),
        (10, [8.05, 49.01]),
    ]
    cli(f"{asked} r.gpx")
    tracks = ElementTree.parse("r.gpx").findall("{*}trk")
    assert [track.find("{*}trkseg")[1].get("lat") for track in tracks] == ["48.99", "49.01"]
    none = cli(f"{asked} none.gpx --max-edges 0")
    assert (none.code, "left alone" in none.err, Path("none.gpx").exists()) == (1, True, False)


def test_a_dimacs_graph_takes_its_degrees_from_the_file_beside_it(cli):
    Path("one-way.co").write_text("v 1 8 49\nv 2 8.5 49\nv 3 9 50\n")
    assert cli("solve one-way.gr --directed --route r.gpx").code == 0
    assert '<trkpt lat="50.0" lon="9.0"><name>3</name></trkpt>' in Path("r.gpx").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("towns.csv --route r.gpx", "needs longitudes and latitudes"),
        ("small.maze --route r.gpx", "needs longitudes and latitudes"),
        ("streets.csv --route r.kml", "must end in .geojson or .gpx"),
        ("streets.csv --route -", "must end in .geojson or .gpx"),
        ("streets.csv --route nowhere/r.gpx", "there is no folder"),
        ("streets.csv --route r.gpx --output r.gpx", "would overwrite"),
    ],
)
def test_a_route_that_cannot_be_written_is_refused_before_the_solve(
    cli, monkeypatch, line, message
):
    monkeypatch.delattr(solving, "solve")
    assert message in cli(f"solve {line}").error


def test_without_a_path_the_file_is_left_alone(cli):
    Path("r.gpx").write_text("old")
    outcome = cli("solve streets.csv -s Farm -t 007 --avoid Mill --route r.gpx")
    assert (outcome.code, Path("r.gpx").read_text()) == (1, "old")
    assert "r.gpx was left alone" in outcome.err


def test_one_file_that_fails_costs_neither_the_other_nor_the_result(cli):
    outcome = cli("solve streets.csv --output /dev/full --route r.gpx --json")
    assert (outcome.code, outcome.json["length"]) == (2, 25)
    assert Path("r.gpx").read_text().count("<trkpt") == 4
