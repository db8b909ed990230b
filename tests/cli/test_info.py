def test_json_has_exactly_these_keys(cli):
    facts = cli("info kite.gr -s 1 -t 2 --json").json
    assert list(facts) == [
        *("vertices", "edges", "directed"),
        *("reduced_vertices", "reduced_edges", "widest_cut", "backend"),
    ]
    assert (facts["vertices"], facts["edges"], facts["directed"]) == (6, 6, False)
    assert facts["reduced_vertices"] <= 4
    assert facts["backend"] in ("dfs", "cpsat", "join")


def test_text_has_a_line_for_each_fact(cli):
    code, out, _ = cli("info one-way.gr --directed")
    assert code == 0
    assert out.startswith("graph       3 vertices, 2 edges, directed\n")
    assert [line[:12].strip() for line in out.splitlines()[1:]] == [
        "reduced",
        "widest cut",
        "backend",
    ]
