"""Results come back from worker processes."""

import multiprocessing
import pickle
from pathlib import Path

import pytest
from conftest import AGREEMENT, ROOT

from chartwright import Error, Grammar


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_workers_return_parses(grammar):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        good, bad = pool.map(grammar.parse, ["Kim likes children", "Kim like children"])
    assert (good.count, bad.count) == (1, 0)
    assert good[0] == grammar.parse("Kim likes children")[0]


def test_every_result_comes_back_the_same(grammar):
    tree = grammar.parse("Kim likes children")[0].children[1]
    assert (copied(tree), copied(tree).category, copied(tree.category)) == (
        tree,
        tree.category,
        tree.category,
    )
    for result in (
        grammar.why("Kim like children"),
        grammar.parse_corpus(["* Kim likes Kim"]),
        grammar.show("lex Kim"),
        grammar.next("Kim"),
    ):
        assert repr(copied(result)) == repr(result)
    assert copied(grammar.approximate()).accepts("Kim likes Kim")
    assert copied(grammar.why("Kim like children")).findings[0].values == ["sg", "pl"]


def test_a_tree_keeps_its_meaning_and_what_was_set():
    grammar = Grammar.load(ROOT / "grammars/esperanto")
    tree = grammar.parse("La hundo dormas.")[0]
    assert copied(tree).mrs == tree.mrs
    grammar = Grammar.from_string(AGREEMENT)
    grammar.run("set start NP")
    assert copied(grammar.parse("Kim"))[0].label == "NP"


def test_a_changed_grammar_is_noticed():
    Path("g.cfg").write_text("S -> 'a'")
    stored = pickle.dumps(Grammar.load("g.cfg").parse("a")[0])
    Path("g.cfg").write_text("T -> 'a'")
    tree = pickle.loads(stored)
    assert repr(tree) == "(S a)"
    with pytest.raises(Error, match="changed"):
        tree.draw()
