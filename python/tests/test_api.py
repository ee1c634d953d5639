import doctest
import math
import pickle
import re
from pathlib import Path

import pytest
from conftest import AGREEMENT, ROOT

import chartwright
from chartwright import Error, Grammar, GrammarError, LimitError

BINARY = "S -> S S | 'a'"


def test_a_sentence_is_a_string_or_words(grammar):
    assert grammar.parse("Kim  likes children\n").count == 1
    assert grammar.parse(["Kim", "likes", "children"]).count == 1
    assert not grammar.parse("Kim like children")
    assert list(grammar.parse("")) == []
    assert grammar.parse("Kim likes owls").unknown == ["owls"]
    with pytest.raises(TypeError, match="str, not int"):
        grammar.parse([1])


def test_a_tree_has_labels_spans_rules_and_categories(grammar):
    (tree,) = grammar.parse("Kim likes children")
    assert str(tree) == "(S (NP (N Kim)) (VP (V likes) (NP (N children))))"
    assert tree.leaves() == ["Kim", "likes", "children"]
    phrase = tree.children[1]
    assert (phrase.label, phrase.span, phrase.rule) == ("VP", (1, 3), "VP -> V NP")
    assert str(phrase) == "(VP (V likes) (NP (N children)))"
    numbers = [node.category.get("NUM") for node in tree.subtrees()]
    assert numbers == [None, "sg", "sg", "sg", "sg", "pl", "pl"]
    assert (phrase.category.name, phrase.category) == ("VP", {"NUM": "sg"})


def test_a_shared_structure_is_one_object():
    text = "S[A=?x, B=?x, C=[N=sg]] -> W[F=?x]\nW[F=[N=sg]] -> 'w'"
    parses = Grammar.from_string(text).parse("w")
    for top in (parses[0].category, *parses.categories):
        assert top == {"A": {"N": "sg"}, "B": {"N": "sg"}, "C": {"N": "sg"}}
        assert top["A"] is top["B"] and top["A"] is not top["C"]
    tree = parses[0]
    assert tree.category["A"] is tree.children[0].category["F"]


def test_counts_are_exact_and_trees_are_lazy():
    parses = Grammar.from_string(BINARY).parse(["a"] * 61)
    assert parses.count == math.comb(120, 60) // 61
    assert type(parses.count) is int
    trees = [next(iter(parses)), parses[10**30], parses[-1], *parses[1:3]]
    assert len({str(tree) for tree in trees}) == len(set(trees)) == 5
    assert trees[0] == parses[0] != parses[1]
    for missing in (parses.count, -parses.count - 1):
        with pytest.raises(IndexError):
            parses[missing]


def test_a_cycle_counts_as_infinity():
    parses = Grammar.from_string("S -> S | 'a'").parse("a")
    assert parses.count == math.inf
    assert [str(tree) for tree in list(parses)] == ["(S a)"]


def test_a_tree_may_be_deeper_than_pythons_stack():
    (tree,) = Grammar.from_string("S -> S 'a' | 'b'").parse(["b"] + ["a"] * 990)
    assert len(tree.leaves()) == 991 == str(tree).count("(")


def test_why_gives_the_fields_of_the_record(grammar):
    explanation = grammar.why("Kim like children")
    finding = explanation.findings[0]
    assert (explanation.parses, finding.kind, finding.span) == (0, "clash", [0, 3])
    assert (finding.path, finding.values, finding.line) == (["NUM"], ["sg", "pl"], 3)
    assert "has no parse" in str(explanation) and "why --" not in str(explanation)
    lines = AGREEMENT.split("\n")
    for edit in finding.edits:
        lines[edit.line - 1] = edit.after
    assert Grammar.from_string("\n".join(lines)).parse("Kim like children")


@pytest.mark.parametrize("word", ["--all", "it's", "a\\", '"', ").", "0", "%", "a,b]"])
def test_a_word_is_never_read_as_a_command(grammar, word):
    finding = grammar.why([word, "likes", "Kim"]).findings[0]
    assert (finding.kind, finding.span, finding.values) == (
        "unknown-word",
        [0, 1],
        None,
    )
    assert grammar.parse([word, word]).unknown[0] == word


def test_why_never_answers_for_an_earlier_sentence(grammar):
    assert grammar.why("Kim likes children").parses == 1
    assert grammar.why("").parses == 0
    with pytest.raises(ValueError, match="line break"):
        grammar.why(["a).\nhalt"])


def test_why_not_finds_the_missing_link():
    lax = Grammar.from_string(
        AGREEMENT.replace("NP[NUM=?n] VP[NUM=?n]", "NP[NUM=?n] VP")
    )
    corpus = ["1 : Kim likes children", "* children likes Kim"]
    explanation = lax.why_not("Kim like children", corpus=corpus)
    assert explanation.findings[0].edits[0].after == "S -> NP[NUM=?n] VP[NUM=?n]"
    assert "VP[NUM=?n]" in str(explanation)


def test_generation_keeps_agreement(grammar):
    subjects = ["Kim likes", "children like"]
    expected = [f"{s} {o}".split() for s in subjects for o in ("Kim", "children")]
    assert sorted(grammar.generate(10, seed=1)) == expected
    assert sorted(grammar.generate(None)) == expected
    assert grammar.generate(2, seed=5) == grammar.generate(2, seed=5)
    assert grammar.generate(5, start="NP[NUM=pl]") == [["children"]]
    assert grammar.generate(5, max_words=2) == []


def test_next_and_lint(grammar):
    assert grammar.next("Kim") == chartwright.NextWords(["likes"], end=False)
    assert grammar.next("Kim likes Kim").end
    assert grammar.lint() == []
    problems = Grammar.from_string("S -> N\nS -> N Verb\nN -> 'a'").lint()
    assert any("Verb" in each.message and each.line == 2 for each in problems)


def test_corpora_are_files_or_lines(grammar):
    lines = ["1 : Kim likes Kim", "* Kim likes children", "Kim"]
    Path("it's here.txt").write_text("\n".join(lines))
    for corpus in (lines, Path("it's here.txt")):
        result = grammar.parse_corpus(corpus)
        assert [sentence.parses for sentence in result] == [1, 1, 0]
        assert [sentence.line for sentence in result.failures] == [2]
        assert not result.ok
    with pytest.raises(Error, match="cannot read"):
        grammar.parse_corpus("missing.txt")


def test_two_approximations_of_one_grammar_stay_apart(grammar):
    exact, lax = grammar.approximate(), grammar.approximate(drop=["NUM"])
    assert (exact.exact, exact.states, exact.transitions) == (True, 5, 6)
    assert lax.accepts("Kim like Kim") and not exact.accepts("Kim like Kim")
    assert list(lax.next("Kim")) == ["like", "likes"]
    exact.save("my automaton.att")
    assert "likes" in Path("my automaton.att").read_text()


def test_export_spares_a_users_file(grammar):
    Path("mine.prop").write_text("mine")
    with pytest.raises(Error):
        grammar.export("mine.prop")
    assert Path("mine.prop").read_text() == "mine"
    grammar.export("mine.prop", force=True)
    assert Grammar.load("mine.prop").parse("Kim likes Kim").count == 1


def test_errors_have_places():
    with pytest.raises(GrammarError) as raised:
        Grammar.from_string("S -> A\nA -> B[\nB -> 'b")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.file, error.line, error.column) == ("<text>", 2, 8)
    assert [problem.line for problem in error.problems] == [2, 3]
    assert str(error).startswith("<text>:2:8: expected")
    with pytest.raises(GrammarError, match="cannot read missing.cfg"):
        Grammar.load("missing.cfg")
    with pytest.raises(ValueError, match="unknown notation"):
        Grammar.from_string(BINARY, "yacc")


def test_settings_and_limits(grammar):
    assert grammar.using(start="NP").parse("Kim") and not grammar.parse("Kim")
    assert grammar.using(case="fold").parse("KIM likes kim")
    with pytest.raises(LimitError, match=r"using\(max_words=N\)"):
        grammar.using(max_words=2).parse("Kim likes Kim")
    with pytest.raises(Error, match="max-words"):
        grammar.using(max_wrods=2)
    assert pickle.loads(pickle.dumps(grammar.using(start="NP"))).parse("Kim")


def test_any_command_can_be_run(grammar):
    assert not grammar.parse("Kim")
    (entry,) = grammar.run("set start NP\nlex Kim")
    assert (entry.type, entry.category.NUM) == ("entry", "sg")
    assert grammar.parse("Kim")
    assert "|sg|" in str(grammar.show("lex Kim"))


@pytest.mark.parametrize(
    ("files", "corpus"),
    [
        (["agreement.prop"], "agreement.txt"),
        (["attachment.cfg"], "attachment.txt"),
        (["garden.pl"], "garden.txt"),
        (["home.apsg"], "home.txt"),
        (["radio.jsgf"], "radio.txt"),
        (["meaning.fcfg"], "meaning.txt"),
        (["weighted.pcfg"], "weighted.txt"),
        (["typed-english.yap"], "typed-english.txt"),
        (["lfg/english.lfg"], "lfg/english.txt"),
        (["patr/spanish.grm", "patr/spanish.lex"], "patr/spanish.txt"),
    ],
)
def test_every_notation_loads_from_files_and_from_text(files, corpus):
    paths = [ROOT / "grammars" / file for file in files]
    texts = [path.read_text(encoding="utf-8") for path in paths]
    lines = (ROOT / "grammars" / corpus).read_text(encoding="utf-8")
    cases = re.findall(r"^([1-9]\d*) ?: (.*)", lines, re.MULTILINE)[:3]
    assert cases
    from_text = Grammar.from_string(texts[0], lexicon=(texts[1:] or [None])[0])
    for grammar in (Grammar.load(*paths), from_text):
        for count, sentence in cases:
            parses = grammar.parse(sentence)
            assert parses.count == len(list(parses)) == int(count)
            assert " ".join(parses[0].leaves()).split() == sentence.split()
            assert parses[0].category._repr_html_() and parses.categories
            assert parses[0].draw().startswith("<svg") and "<svg" in parses.chart()
        assert grammar.why(cases[0][1].split()[::-1] * 2).findings


def test_meanings_give_sentences():
    folder = ROOT / "grammars" / "esperanto"
    grammar = Grammar.load(folder)
    mrs = grammar.parse("Mi dormas.")[0].mrs
    assert grammar.realise(mrs) == ["dormas mi", "mi dormas"]
    assert grammar.paraphrase("Ĉu mi dormas?") == ["ĉu dormas mi", "ĉu mi dormas"]
    translated = grammar.translate("Mi dormas.", grammar, via=folder / "opposites")
    assert translated == ["kantas mi", "mi kantas"]
    nothing = grammar.realise(mrs.replace("dormi", "flugi"))
    assert (nothing, nothing.findings[0].kind) == ([], "unknown-predicate")


def test_a_delphin_grammar_gives_meanings():
    grammar = Grammar.load(ROOT / "grammars" / "esperanto")
    parses = grammar.parse("Mi vidas la birdon en la ĝardeno.")
    assert parses.count == len(set(parses.mrs)) == len(parses.derivations) == 2
    assert all(mrs.startswith("[ ") and "RELS:" in mrs for mrs in parses.mrs)
    for category in (parses[1].category, *parses.categories):
        assert category.name and "SYNSEM" in category
    assert parses[0].draw().startswith("<svg")
    assert grammar.why("La hundoj dormas la kato.").findings


def test_morphology_loads_beside_a_grammar():
    rules = "S -> Stem '+Past'\nStem -> 'cant'"
    Path("verbs.cfg").write_text(rules)
    lexicon = "Multichar_Symbols +Past\nLEXICON Root\ncant+Past:cantó # ;"
    Path("verbs.lexc").write_text(lexicon, encoding="utf-8")
    grammar = Grammar.load("verbs.cfg", "verbs.lexc")
    (tree,) = grammar.parse("cantó")
    assert (tree.leaves(), tree.category.name) == (["cantó"], "S")
    assert grammar.generate(None) == [["cantó"]]


def test_probabilities_and_semantics():
    parses = Grammar.from_string("S -> S S [0.25] | 'a' [0.75]").parse("a a a")
    assert parses.probability == pytest.approx(0.25**2 * 0.75**3)
    assert parses.total_probability == pytest.approx(2 * 0.25**2 * 0.75**3)
    text = r"""S[SEM=<?v(?n)>] -> N[SEM=?n] V[SEM=?v]
        N[SEM=<kim>] -> 'Kim'
        V[SEM=<\x.run(x)>] -> 'runs'"""
    assert Grammar.from_string(text).parse("Kim runs").semantics == ["run(kim)"]


def test_the_examples_in_docstrings_and_the_manual_are_real():
    for result in (
        doctest.testmod(chartwright),
        doctest.testfile(
            str(ROOT / "docs" / "python.md"), module_relative=False, encoding="utf-8"
        ),
    ):
        assert result.attempted and not result.failed
