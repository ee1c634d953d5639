"""Meanings, their pictures, and the stand-ins for ACE. PyDelphin is the judge."""

import json
import tarfile

import pytest
from conftest import ROOT
from delphin import commands, dmrs, itsdb
from delphin.codecs import simplemrs

import chartwright
from chartwright import Grammar

AMBIGUOUS = "Mi vidas knabon kun libro en la ĝardeno."


@pytest.fixture(scope="module")
def esperanto():
    return Grammar.load(ROOT / "grammars/esperanto")


def check_dmrs(grammar, sentence):
    records = grammar.run(f"rec {sentence}\nset shown 3\ntree --dmrs")
    trees = [record for record in records if record.type == "tree"]
    for tree in trees:
        theirs = dmrs.from_mrs(simplemrs.decode(tree.mrs))
        first = dmrs.FIRST_NODE_ID
        wanted = [
            (link.start - first, link.end - first, f"{link.role}/{link.post}")
            for link in theirs.links
        ]
        assert sorted(
            (link["from"], link.to, link.label) for link in tree.dmrs.links
        ) == sorted(wanted), sentence
        assert tree.dmrs.top == theirs.top - first
    return len(trees)


def test_the_dependency_graph_is_pydelphins():
    assert check_dmrs(Grammar.load(ROOT / "grammars/esperanto"), AMBIGUOUS) == 3


@pytest.mark.corpora
def test_the_dependency_graphs_of_the_erg_are_pydelphins(corpora, tmp_path):
    with tarfile.open(corpora / "delphin/grammars.tar.xz") as archive:
        archive.extractall(
            tmp_path, [own for own in archive if own.name.startswith("grammars/erg/")]
        )
    grammar = Grammar.load(tmp_path / "grammars/erg", depth=1)
    items = (tmp_path / "grammars/erg/items.txt").read_text().splitlines()[6:96:6]
    assert sum(check_dmrs(grammar, item.split(" : ")[1]) for item in items) > 15


def test_a_category_is_whole_however_long_the_sentence(esperanto):
    for sentence in ["Birdoj kantis.", AMBIGUOUS]:
        tree = esperanto.parse(sentence)[0]
        assert all(
            "HOOK" in node.category["SYNSEM"]["CONT"] for node in tree.subtrees()
        )
        assert "RELS" in tree.category["SYNSEM"]["CONT"]
        assert len(repr(tree.category)) < 5000
    assert esperanto.run(f"rec {AMBIGUOUS}\ntree 1")[-1].abbreviated


def test_every_reading_is_listed_or_the_cut_is_told(esperanto):
    parses = esperanto.parse("Mi vidas knabon" + " kun libro" * 5)
    assert len(set(parses.derivations)) == len(parses.mrs) == parses.count > 50
    assert parses[60].mrs == parses.mrs[60]
    with pytest.warns(UserWarning, match="2 of 5"):
        assert len(esperanto.using(shown=2).parse(AMBIGUOUS).mrs) == 2


def test_a_notebook_shows_the_meaning(esperanto):
    tree = esperanto.parse("La hundo dormas.")[0]
    assert "_dormi_v_rel" in tree._repr_html_() and "RSTR/H" in tree._repr_html_()
    assert r"\begin{tikzpicture}" in tree.export("latex", show="dmrs")
    assert "HCONS" in tree.draw(show="mrs")


def test_a_test_suite_is_parsed_and_generated_from(esperanto, tmp_path):
    (tmp_path / "items.txt").write_text(
        f"La hundo dormas.\n{AMBIGUOUS}\nLa wug dormas.\n"
    )
    esperanto.run(
        f"recfile --profile {json.dumps(str(tmp_path / 'skeleton'))} items.txt"
    )
    for name in ("parsed", "generated"):
        commands.mkprof(tmp_path / name, source=tmp_path / "skeleton", quiet=True)
    parsed, generated = (
        itsdb.TestSuite(tmp_path / name) for name in ("parsed", "generated")
    )
    with chartwright.delphin.Parser(esperanto, max_results=2) as parser:
        parsed.process(parser)
        result = parser.interact("La hundo dormas.").result(0)
    assert [row["readings"] for row in parsed["parse"]] == [1, 5, 0]
    assert len(parsed["result"]) == 3 and "wug" in parsed["parse"][2]["error"]
    assert result.mrs().predications[1].predicate == "_hundo_n"
    assert [leaf.form for leaf in result.derivation().terminals()] == [
        "La",
        "hundo",
        "dormas",
    ]
    assert result.tree()[0] == "S"

    generated.process(chartwright.delphin.Generator(esperanto), source=parsed)
    assert "la hundo dormas" in [row["surface"].lower() for row in generated["result"]]
    assert chartwright.delphin.Generator(esperanto).interact("[ no mrs")["ERRORS"]
