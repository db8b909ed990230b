import pytest

from lpdp_cp.model.network import Maze

MAP = "type octile\nheight 2\nwidth 4\nmap\n"


def test_a_maze_joins_open_cells_that_share_a_side(loaded, edges):
    text = "S.#\n#.T\n.##\n"
    assert edges(text) == [("0,0", "0,1", 1), ("0,1", "1,1", 1), ("1,1", "1,2", 1)]
    assert loaded(text).names == ["0,0", "0,1", "1,1", "1,2", "2,0"]
    assert loaded(text).maze == Maze(3, 3, "0,0", "1,2")


def test_a_top_wall_is_no_comment_and_marks_are_optional(loaded):
    assert loaded("\n  ###\n  #.#  \n  ###\n\n", "m.txt").maze == Maze(3, 3, None, None)


def test_in_a_map_t_is_a_tree_and_water_joins_only_water(loaded, edges):
    text = MAP + ".SWW\nGT@O\n"
    assert edges(text) == [("0,0", "0,1", 1), ("0,0", "1,0", 1), ("0,2", "0,3", 1)]
    assert loaded(text, "arena.map").maze == Maze(2, 4, None, None)


@pytest.mark.parametrize(
    "text",
    [
        "#####\n#S  #\n# #E#\n#####\n",
        "#####\n#A. #\n#.#B#\n#####\n",
        "█████\n█s  █\n█ █g█\n█████\n",
        "XXXXX\nXS  X\nX XFX\nXXXXX\n",
        "11111\n1S001\n101T1\n11111\n",
        "4 5\n# # # # #\n# S . . #\n# . # T #\n# # # # #\n",
        "#,#,#,#,#\n#,S,.,.,#\n#,.,#,T,#\n#,#,#,#,#\n",
        '"#";"#";"#";"#";"#";\n#;S;.;.;#;\n;;;;;\n#;.;#;T;#;\n#;#;#;#;#;\n',
        "1, 1, 1, 1, 1\n1, S, 0, 0, 1\n1, 0, 1, T, 1\n1, 1, 1, 1, 1\n",
        "    #####\n    #S  #\n    # #T#\n    #####\n",
    ],
)
def test_a_maze_as_people_type_it_is_the_same_maze(loaded, text):
    assert loaded(text) == loaded("#####\n#S..#\n#.#T#\n#####\n")


def test_wall_settles_which_cells_are_open(loaded):
    assert loaded("011\n001\n", wall="1").names == ["0,0", "1,0", "1,1"]
    assert loaded("0,1,1\n0,0,1\n", "m.csv", wall="0").names == ["0,1", "0,2", "1,2"]


def test_spaces_that_an_editor_dropped_are_open_cells(loaded):
    network = loaded("####\n# #\n#  #\n####\n")
    assert network.names == ["1,1", "1,3", "2,1", "2,2"]
    assert "line 2: this row is filled up" in network.warnings[0]


def test_a_slope_is_left_along_its_arrow_and_never_climbed(edges):
    arcs = {edge[:2] for edge in edges(".>.\n#.#\n", "m.maze")}
    assert arcs == {("0,0", "0,1"), ("0,1", "0,2"), ("1,1", "0,1")}
    assert len(edges(".>.\n#.#\n", "m.maze", directed=False)) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S..\n..\n..T\n", "line 2: this row has 2 cells, not 3"),
        ("S..\n.x.\n..T\n", "line 2: 'x' in column 2 is not a cell"),
        ("0110\n0100\n0001\n", "which digit is its wall? Pass --wall 1 or --wall 0"),
        ("1,1,1,1\n1,0,0,1\n1,0,0,1\n1,1,1,1\n", "or --format matrix"),
        ("+-+-+\n|   |\n+-+-+\n", "line 1: a maze with lines between its cells"),
        ("┌───┐\n│   │\n└───┘\n", "line 1: a maze with lines between its cells"),
        ("S.X\n.X.\n..T\n", "as in --wall 'X'"),
        ("S..\nS.T\n", "line 2: a second S"),
        (MAP + "....\n", "line 5: the header announces 2 rows, but the file holds 1"),
        (MAP + "....\n..", "line 6: this row has 2 cells, not 4"),
        (MAP, "line 4: the file ends before the grid's first row"),
        ("type octile\nheight 2\nmap\n", "line 3: expected the Moving AI header"),
        ("type octile\nheight 999999\nwidth 999999\nmap\n", "more than the limit"),
    ],
)
def test_faults_are_reported_with_their_line(refusal, text, message):
    assert message in refusal(text)
