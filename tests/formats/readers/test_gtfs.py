import io
import sys
import zipfile

import pytest

from lpdp_cp.formats import load
from lpdp_cp.formats.text import document

CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
FEED = {
    "stops.txt": "\ufeffstop_id,stop_name,stop_lat,stop_lon,parent_station\r\n"
    'a,"Ash, East",0,0,\r\nb,Bay,0.01,0\r\nb1,Bay 1,0.01,0,b\r\nb2,,,,b1\r\nc,Cove,0.04,0,\r\n',
    "routes.txt": "route_id,route_short_name,route_long_name\nr,07,Seven\ns,,Shore\n",
    "trips.txt": "route_id,trip_id\nr,1\nr,2\ns,3\n",
    "stop_times.txt": CALLS + "1,8:00:00,8:01:00,a,1\n1,8:03:00,8:04:00,b1,2\n",
}


def zipped(calls=None, folder="", method=zipfile.ZIP_DEFLATED, **tables):
    feed = FEED | {f"{name}.txt": text for name, text in tables.items()}
    if calls:
        feed["stop_times.txt"] = CALLS + calls.replace(" ", "\n")
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, text in feed.items():
            if text:
                archive.writestr(folder + name, text)
    return stream.getvalue()


def test_a_feed_is_a_zip_a_folder_or_standard_input(loaded, edges, save, tmp_path, monkeypatch):
    assert edges(zipped()) == [("Ash, East", "Bay", 2)]
    for name, text in FEED.items():
        save(text, name)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(zipped())))
    assert loaded(zipped(folder="city/gtfs/")) == load(tmp_path) == load("-") == loaded(zipped())


def test_an_edge_has_the_median_of_both_directions_and_all_its_lines(loaded):
    calls = "1,8:00:00,,a,9 2,24:08:30,,a,2 1,8:01:00,,b1,10 2,23:59:00,,b2,1"
    network = loaded(zipped(f"{calls} 3,23:58:00,,b,0 3,0:01:00,,a,1"))
    assert dict(network.edge_attributes) == {
        "minutes": [3],
        "length": [1111.951],
        "lines": ["07, Shore"],
    }
    assert network.aliases == {"a": "Ash, East", "b": "Bay", "b1": "Bay", "b2": "Bay"}
    assert network.positions == {"Ash, East": (0, 0), "Bay": (0, 0.01)}
    assert loaded(zipped()).edge_attribute("lines") == ["07"]
    assert loaded(zipped(), weight="length").weights == [1111.951]


def test_missing_times_are_shared_by_distance(loaded):
    assert loaded(zipped("1,8:00:00,,a,1 1,,,b,2 1,,,b1,3 1,8:10:00,,c,4")).weights == [2.5, 7.5]


def test_stations_of_one_name_stay_apart(loaded):
    network = loaded(zipped(stops="stop_id,stop_name,stop_lat,stop_lon\na,Elm,0,0\nb1,Elm,0.001,0"))
    assert network.names == ["Elm (a)", "Elm (b1)"] and "111 m apart" in network.warnings[0]


def test_platforms_merge_though_their_parent_is_missing(edges):
    stops = "stop_id,stop_name,parent_station\na,Ash,\nb1,Bay,b\nb2,Bay,b\nc,Cove,\n"
    calls = "1,8:00:00,,a,1 1,8:01:00,,b1,2 2,8:00:00,,b2,1 2,8:02:00,,c,2"
    assert edges(zipped(calls, stops=stops)) == [("Ash", "Bay", 1), ("Bay", "Cove", 2)]


def test_a_repeated_sequence_gets_a_warning(warning):
    assert "line 3: this trip has this" in warning(zipped("1,8:00:00,,a,1 1,8:01:00,,b,1"))


def test_the_encoding_holds_for_the_tables(loaded, refusal):
    feed = zipped(stops="stop_id,stop_name\na,Москва\nb1,Bay\n".encode("cp1251"))
    assert "stops.txt, line 2: the text is neither" in refusal(feed)
    assert loaded(feed, encoding="cp1251").names == ["Москва", "Bay"]


@pytest.mark.parametrize(
    ("feed", "message"),
    [
        (zipped("1,8:00:00,,x,1"), "stop_times.txt, line 2: the stop 'x' is not in stops.txt"),
        (zipped("9,8:00:00,,a,1"), "line 2: the trip '9' is not in trips.txt"),
        (zipped("1,8h,,a,1"), "line 2: expected a time such as 08:30:00, found '8h'"),
        (zipped("1,,,a,first"), "line 2: the stop_sequence 'first' is not a count"),
        (zipped("1,,,a,1 1,,,b,2"), "does not give the minutes between 'Ash, East' and 'Bay'"),
        (zipped("1,,,a,1"), "no trip calls at two stations"),
        (zipped(trips="route_id\nr\n"), "trips.txt, line 1: the header has no column 'trip_id'"),
        (zipped(stops="stop_id,stop_name\na,Ash, East\n"), "line 2: has 3 cells"),
        (zipped(stops='stop_id,stop_name,x\na,"Ash,\nb1,Bay,\n'), "line 2: a quote on this"),
        (zipped(stops="stop_id,stop_lat,stop_lon\na,91,0\n"), "line 2: '91' and '0' are no"),
        (zipped(routes=""), "has no routes.txt"),
        (zipped(stops="", stop_times=""), "neither a GTFS feed nor an .xlsx workbook"),
        (zipped()[:-30], "the zip archive is truncated"),
        (zipped(method=zipfile.ZIP_BZIP2), "a method other than deflate"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_faults_are_reported_with_their_table_and_line(refusal, feed, message):
    assert message in refusal(feed)


def test_the_limits_hold_for_the_tables_that_are_read(refusal, loaded, monkeypatch):
    monkeypatch.setattr(document, "MAX_BYTES", 2**20)
    monkeypatch.setattr(document, "MAX_LINES", 10)
    assert "limit of 1 MiB" in refusal(zipped(stops="x" * 2**19, trips="x" * 2**19))
    assert "stops.txt: has more than the limit of 10 lines" in refusal(zipped(stops="x\n" * 11))
    assert loaded(zipped(shapes="x" * 2**21)).weights == [2]


def test_stops_are_counted_before_they_are_parsed(refusal, monkeypatch):
    monkeypatch.setattr(document, "MAX_VERTICES", 2)
    stops = "stop_id,stop_lat\n" + "a,no latitude\n" * 3
    assert "the vertices pass the limit of 2" in refusal(zipped(stops=stops))


def test_a_format_that_the_file_is_not_in_is_refused(refusal):
    assert "is gtfs, not dot" in refusal(zipped(), format="dot")
    assert "--format gtfs takes a zip archive" in refusal("a b\n", format="gtfs")
