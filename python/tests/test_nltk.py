"""`chartwright.nltk.Parser` against NLTK's own parsers."""

import itertools
import math
import random
import re
from collections import Counter

import nltk
import pytest
from conftest import AGREEMENT, ROOT
from nltk.grammar import FeatureGrammar, Nonterminal, Production

from chartwright.nltk import Parser


def key(tree):
    """The numbers that NLTK gives to renamed variables depend on what else it has tried."""
    if not isinstance(tree, nltk.Tree):
        return tree
    label = re.sub(r"\b([zFe])\d+", r"\1", repr(tree.label()))
    variables = re.findall(r"\?\w+", label)
    label = re.sub(r"\?\w+", lambda name: f"?{variables.index(name[0])}", label)
    return (type(tree), type(tree.label()), label, *map(key, tree))


def assert_same(ours, theirs, words):
    found, expected = list(ours.parse(words)), list(theirs.parse(words))
    assert Counter(map(key, found)) == Counter(map(key, expected)), words
    assert ours.count(words) == len(expected)
    if len(found) == 1 and "?" not in str(found):
        assert found == expected
    return len(found)


def test_it_is_a_parser_of_nltks():
    grammar = FeatureGrammar.fromstring(AGREEMENT)
    parser, words = Parser(grammar), ["Kim", "likes", "children"]
    assert isinstance(parser, nltk.parse.ParserI) and parser.grammar() is grammar
    assert parser.parse_one(iter(words)).label() == grammar.start()
    assert [len(list(trees)) for trees in parser.parse_sents([words, words[1:]])] == [
        1,
        0,
    ]
    assert parser.why(["Kim", "like", "Kim"]).findings[0].values == ["sg", "pl"]
    with pytest.raises(ValueError, match="does not cover"):
        parser.parse(["owls"])


def test_symbols_may_be_any_object():
    names = [Nonterminal(name) for name in ("a b", ("x", 1), "S/NP", "->", 7, "7", "#")]
    words = [
        "New York",
        "New",
        "York",
        " ",
        "'\"",
        "\\",
        3,
        "3",
        "é",
        "e\u0301",
        "#",
        "\n",
    ]
    top = Nonterminal("%start")
    productions = [Production(top, [name, name]) for name in names]
    productions += [Production(name, [word]) for name, word in zip(names * 2, words)]
    grammar = nltk.CFG(top, productions)
    ours, theirs = Parser(grammar), nltk.ChartParser(grammar)
    pairs = itertools.product(words, repeat=2)
    assert sum(assert_same(ours, theirs, pair) for pair in pairs) == 22


def test_every_kind_of_value():
    grammar = FeatureGrammar.fromstring(r"""
        S[V=?v, W=?w] -> A[V=?v] 'and' A[V=?v, W=?w]
        S[V=(?v + end)] -> T[V=?v]
        S -> A/A T
        A/?x -> 'gap'
        A[V=3] -> 'number'
        A[V='3'] -> 'string'
        A[+V] -> 'true'
        A[V=1] -> 'one'
        A[V='True'] -> 'word'
        A[V=None] -> 'none'
        A[V="it's \\ so"] -> 'quote'
        A[V=b, W=[L=[a, ?x]]] -> 'list'
        A[V=(1)[P=?p], W->(1)] -> 'shared'
        A[V=B[P=q]] -> 'named'
        A[V={a, b}] -> 'set'
        A[V=<\x.run(x)>] -> 'term'
        A -> 'any'
        T[V=('a b', c)] -> 'tuple'
        T[V=(/)] ->
    """)
    ours, theirs = Parser(grammar), nltk.FeatureChartParser(grammar)
    words = [p.rhs()[0] for p in grammar.productions()[4:17]]
    sentences = [[left, "and", right] for left in words for right in words]
    sentences += [["tuple"], ["gap"], ["gap", "tuple"], ["any", "tuple"]]
    assert sum(assert_same(ours, theirs, sentence) for sentence in sentences) > 35


def random_productions(choose, category):
    """No rule leads back to its mother over the same words."""
    lines = []
    for rank, mother in enumerate("SAB"):
        for _ in range(3):
            daughters = [category(name) for name in choose.choices("SAB", k=2)]
            daughters.insert(choose.randrange(3), choose.choice(["'a'", "", ""]))
            lines.append((category(mother), " ".join(daughters)))
        lines += [(category(mother), word) for word in ("'a'", "'b'")]
        lines += [(category(mother), category(name)) for name in "SAB"[rank + 1 :]]
    return list({(left, " ".join(right.split())): 0 for left, right in lines})


@pytest.mark.parametrize("seed", range(12))
def test_random_feature_grammars(seed):
    choose = random.Random(seed)

    def category(name):
        values = {"F": ["x", "y", "?f", "?f"], "G": ["x", "[H=?f]", "?g", "?g"]}
        features = [
            f"{f}={choose.choice(values[f])}" for f in "FG" if choose.random() < 0.6
        ]
        return f"{name}[{', '.join(features)}]"

    lines = [
        f"{left} -> {right}" for left, right in random_productions(choose, category)
    ]
    grammar = FeatureGrammar.fromstring(["%start S", *lines])
    ours, theirs = Parser(grammar), nltk.FeatureChartParser(grammar)
    assert sum(
        assert_same(ours, theirs, choose.choices("ab", k=k)) for k in (1, 2, 2, 3)
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_probabilistic_grammars(seed):
    choose = random.Random(seed)
    weights = {rule: choose.randint(1, 99) for rule in random_productions(choose, str)}
    totals = {m: sum(w for (left, _), w in weights.items() if left == m) for m in "SAB"}
    lines = [
        f"{left} -> {right} [{w / totals[left]:.6f}]"
        for (left, right), w in weights.items()
    ]
    grammar, words = nltk.PCFG.fromstring(lines), choose.choices("ab", k=3)
    found = list(Parser(grammar).parse(words))
    expected = list(nltk.InsideChartParser(grammar).parse(words))
    assert found and Counter(map(key, found)) == Counter(map(key, expected))
    assert [t.prob() for t in found] == pytest.approx(
        [t.prob() for t in expected], rel=1e-9, abs=0
    )


def test_meanings_are_nltks_expressions():
    text = (ROOT / "grammars" / "meaning.fcfg").read_text(encoding="utf-8")
    grammar = FeatureGrammar.fromstring(text)
    ours, theirs = Parser(grammar), nltk.FeatureChartParser(grammar)
    for words in ours.compiled.generate(10, seed=1, max_words=7):
        assert assert_same(ours, theirs, words)


def test_trees_are_lazy_and_all_there():
    grammar = nltk.CFG.fromstring("S -> S S | 'a' | 'b' E\nE ->")
    parser = Parser(grammar)
    assert assert_same(parser, nltk.ChartParser(grammar), "aaaabaaaaaa") == 16796
    assert parser.count("a" * 40) == math.comb(78, 39) // 40
    assert len(parser.parse_one("a" * 40).leaves()) == 40
    weighted = Parser(nltk.PCFG.fromstring("S -> S S [0.5] | 'a' [0.5]"))
    assert weighted.parse_one("a" * 40).prob() == 0.5**79


@pytest.mark.corpora
def test_the_grammars_of_the_book(corpora):
    book = corpora / "nltk" / "book"
    rows = (book / "expected.tsv").read_text(encoding="utf-8").splitlines()[1:]
    assert len(rows) > 20
    for file, count, sentence, _ in (row.split("\t") for row in rows):
        grammar = FeatureGrammar.fromstring((book / file).read_text(encoding="utf-8"))
        theirs = nltk.FeatureChartParser(grammar)
        assert assert_same(Parser(grammar), theirs, sentence.split()) == int(count)


@pytest.mark.corpora
def test_atis(corpora):
    grammar = nltk.CFG.fromstring((corpora / "nltk/atis.cfg").read_text("latin-1"))
    lines = (corpora / "nltk/atis_sentences.txt").read_text("latin-1")
    cases = re.findall(r"^(\d+) : (.*)", lines, re.MULTILINE)
    assert len(cases) == 98
    ours, theirs = Parser(grammar), nltk.LeftCornerChartParser(grammar, max_time=None)
    for number, (count, sentence) in enumerate(cases):
        words = sentence.split()
        if ours.compiled.parse(words).unknown:
            assert count == "0"
            continue
        assert len(ours.parse_all(words)) == int(count)
        if number % 8 == 0:
            assert_same(ours, theirs, words)


@pytest.mark.parametrize("name", ["meaning.fcfg", "attachment.cfg", "weighted.pcfg"])
def test_load_parser_takes_ours(name, monkeypatch):
    monkeypatch.setattr(nltk.data, "path", [str(ROOT / "grammars")])
    ours, theirs = (
        nltk.load_parser(name, trace=0, parser=Parser),
        nltk.load_parser(name),
    )
    words = max(ours.compiled.generate(20, max_words=7), key=len)

    def trees(parser):
        # NLTK numbers its renamed variables by a global counter.
        return sorted(re.sub(r"z\d+", "z", str(tree)) for tree in parser.parse(words))

    assert trees(ours) == trees(theirs) != []
