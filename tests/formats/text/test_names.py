import pytest

from lpdp_cp import InputError
from lpdp_cp.formats import find_vertex

CITIES = "Zürich,Berlin\nBern,007\n007,7\n"
NUMBERED = "p edge 9 0\n"
MAZE = "S#.\n#..\n"


@pytest.mark.parametrize(
    ("graph", "text", "name"),
    [
        (CITIES, "007", "007"),
        (CITIES, "7", "7"),
        (CITIES, " Bern ", "Bern"),
        (CITIES, "Zu\N{COMBINING DIAERESIS}rich", "Zürich"),
        (NUMBERED, "7", 7),
        (MAZE, "(1, 2)", "1,2"),
    ],
)
def test_a_vertex_is_found_as_the_file_spells_it(loaded, graph, text, name):
    assert find_vertex(loaded(graph), text) == name


@pytest.mark.parametrize(
    ("graph", "text", "hint"),
    [
        (CITIES, "berlin", "; did you mean 'Berlin' or 'Bern'?"),
        (CITIES, "Zurich", "; did you mean 'Zürich'?"),
        (CITIES, "07", "; did you mean '007' or '7'?"),
        (CITIES, "", "; vertices have names such as 'Zürich', 'Berlin' or 'Bern'"),
        (NUMBERED, "0", ": vertices run from 1 to 9"),
        ("p edge 0 0\n", "1", ": the graph has no vertices"),
        (MAZE, "0,1", ": that cell is a wall; did you mean '0,0', '0,2' or '1,1'?"),
        (MAZE, "2,0", ": cells are named ROW,COL, from 0,0 to 1,2"),
    ],
)
def test_an_unknown_vertex_gets_the_nearest_names(loaded, graph, text, hint):
    with pytest.raises(InputError) as caught:
        find_vertex(loaded(graph), text)
    assert str(caught.value) == f"there is no vertex {text!r}{hint}"
