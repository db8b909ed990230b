import json

import pytest

from lpdp_cp.formats.writers.geography import geography_of

DEGREE = 111195.084  # Metres, along a great circle.


def collection(*features, **members):
    listed = ",\n".join(
        json.dumps(
            {"type": "Feature", "properties": data, "geometry": {"type": kind, "coordinates": at}}
        )
        for kind, at, data in features
    )
    return (
        json.dumps({"type": "FeatureCollection", **members})[:-1] + f', "features": [\n{listed}]}}'
    )


def line(*points, **data):
    return "LineString", points, data or None


def test_lines_meet_at_their_ends_and_weigh_their_length(loaded, edges):
    text = collection(line([0, 0], [0, 1, 250], [0, 2], lanes=2), line([1e-12, 3], [-0.0, 2.0]))
    assert edges(text) == [("0,0", "0,2", pytest.approx(2 * DEGREE)), ("0,3", "0,2", DEGREE)]
    assert loaded(text).edge_attribute("lanes") == [2, None]
    assert geography_of(loaded(text)).lines[0] == [(0, 0), (0, 1), (0, 2)]


def test_a_length_of_its_own_is_kept(edges, warning):
    assert edges(collection(line([0, 0], [0, 1], length=7))) == [("0,0", "0,1", 7)]
    mixed = collection(line([0, 0], [0, 1], length=7), line([0, 1], [0, 2]))
    assert "line 3: this line has no 'length'" in warning(mixed)


def test_the_lines_of_one_feature_share_its_weight(edges, warning):
    text = collection(("MultiLineString", [[[0, 0], [0, 1]], [[0, 2], [0, 5]]], {"minutes": 8}))
    assert [weight for *_, weight in edges(text, weight="minutes")] == pytest.approx([2, 6])
    assert "'minutes' is shared" in warning(text, weight="minutes")


def test_a_point_names_the_vertex_that_it_lies_on(loaded):
    points = [("Point", [0, y], {"name": name, "prize": y}) for y, name in enumerate("AAB")]
    network = loaded(collection(line([0, 0], [0, 1]), line([0, 2], [0, 3]), *points))
    assert network.names == ["A (0,0)", "A (0,1)", "B", "0,3"]
    assert network.aliases["0,2"] == "B" and network.vertex_attribute("prize") == [0, 1, 2, None]


def test_projected_lines_are_measured_in_the_plane(loaded):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}}
    network = loaded(collection(line([5e5, 5e6], [5e5 + 30, 5e6 + 40]), crs=crs))
    assert (network.weights, network.crs) == ([50], "EPSG::25832")
    assert "not degrees" in network.warnings[0]


def test_a_one_way_street_gets_a_warning(loaded, warning):
    text = collection(line([0, 0], [0, 1], oneway=False), line([0, 1], [0, 2], oneway="yes"))
    assert "line 3: every line runs both ways" in warning(text)
    assert not loaded(text, directed=False).warnings


def test_a_street_that_is_drawn_in_both_directions_gets_a_warning(loaded, warning):
    there = line([0, 0], [1, 1], [0, 2])
    assert "line 3: this line retraces the one on line 2" in warning(
        collection(there, line([0, 2], [1, 1], [0, 0]))
    )
    assert not loaded(collection(there, line([0, 2], [-1, 1], [0, 0]))).warnings


def test_a_junction_inside_a_line_gets_a_warning(warning):
    text = collection(line([1, 1], [0, 1]), line([0, 0], [0, 1], [0, 2]))
    assert "line 3: another line ends at 0,1, inside this one" in warning(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (collection(("Point", [0, 0], None)), "holds no LineString"),
        (collection(line([0, 0])), "line 2: this LineString has a line of fewer than two"),
        (collection(line([0, 0], ["1", "2"])), "line 2: the coordinates of this LineString"),
        (collection(line([0, 0], [0, float("nan")])), "line 2: the coordinates of this"),
        (collection(line([0, 0], [0, 1], length="far")), "line 2: the weight 'far'"),
        (collection(("Circle", [0, 0], None)), "expected GeoJSON's features"),
        (collection(line([0, 0], [0, 1]))[:-2], "line 2: is not well-formed JSON"),
        ('{"type": "Feature", "geometry":' + "[" * 10**6, "nested too deeply"),
    ],
    ids=lambda value: value[-30:],
)
def test_faults_are_reported_with_their_line(refusal, text, message):
    assert message in refusal(text)
