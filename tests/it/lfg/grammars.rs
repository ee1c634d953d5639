//! The `.lfg` notation.

use serde_json::json;

use super::strings;
use crate::support::{Folder, check_counts, json, json_on_file, project};

#[test]
fn the_example_passes_its_corpus_and_has_no_likely_mistake() {
    let run = json_on_file(
        &project("grammars/lfg/english.lfg"),
        &format!("recfile '{}'\nlint", project("grammars/lfg/english.txt")),
    );
    assert_eq!(
        (run.exits(0).fields("summary", "sentences"), run.fields("lint", "warnings")),
        (vec!["39".into()], vec!["0".into()])
    );
}

#[test]
fn attachments_are_counted_without_being_listed() {
    // With n phrases after the object, the count is the Catalan number of n + 1.
    let run = json_on_file(
        &project("grammars/lfg/english.lfg"),
        &format!("rec she saw the dog{}", " in the garden".repeat(19)),
    );
    assert_eq!(run.exits(0).fields("rec", "parses"), ["6564120420"]);
}

#[test]
fn daughters_may_be_optional_starred_chosen_or_empty() {
    let grammar =
        "S -> (N: ^ SUBJ = ! | e: ^ SUBJ PRED = 'pro'); V; {A: ! $ ^ ADJUNCT | P: ! $ ^ ADJUNCT; \"!\"}*; (\"?\").
                   n: N, ^ PRED = 'n'.  v: V, ^ PRED = 'v<SUBJ>'.  a: A, ^ PRED = 'a'; P, ^ PRED = 'p'.
                   \"!\": \"!\".  \"?\": \"?\", ^ MOOD = Q.";
    check_counts("lfg", grammar, &[(1, "n v"), (1, "v"), (1, "n v a a a ! ?"), (0, "n v ! a"), (0, "n")]);
    let analysis = &json("lfg", grammar, "rec v a a").records("rec")[0]["analyses"][0];
    assert_eq!(analysis["tree"], "(S (-NONE- e) (V v) (A a) (A a))");
    assert_eq!(
        analysis["fstructure"],
        json!({"PRED": "v<SUBJ>", "SUBJ": {"PRED": "pro"}, "ADJUNCT": [{"PRED": "a"}, {"PRED": "a"}]})
    );
}

#[test]
fn textbook_arrows_and_brackets_are_read_and_recognised() {
    let grammar = "S → NP: (↑ SUBJ) = ↓ ; VP: ↑ = ↓ , ↑ NUM =C ↑ SUBJ NUM; .
                   he: NP, ↑ PRED ='pro', ↑ NUM= SG .\nwe: NP, ↑ PRED ='pro', ↑ NUM= PL .
                   naps: VP, (↑ PRED) = 'nap<(↑ SUBJ)>' , ↑ NUM = SG .";
    ["lfg", "txt"]
        .into_iter()
        .for_each(|extension| check_counts(extension, grammar, &[(1, "he naps"), (0, "we naps")]));
}

#[test]
fn no_two_uses_of_a_semantic_form_unify() {
    check_counts(
        "lfg",
        "S -> N; (N).\nn: N, ^ PRED = 'n'.\nm: N, ^ NUM = SG.",
        &[(1, "n"), (0, "n n"), (1, "n m"), (1, "m m")],
    );
}

#[test]
fn why_tells_incomplete_from_incoherent_and_inconsistent() {
    let cases = [
        ("she sees", json!({"kind": "incomplete", "function": "OBJ", "predicate": "see<SUBJ,OBJ>", "span": [0, 2]})),
        ("Ada knows that she sees", json!({"kind": "incomplete", "function": "OBJ", "span": [2, 5]})),
        ("she sleeps the dog", json!({"kind": "incoherent", "function": "OBJ", "predicate": "sleep<SUBJ>"})),
        (
            "they sleeps",
            json!({"kind": "clash", "rule": "S -> NP VP", "path": ["SUBJ", "NUM"], "values": ["SG", "PL"], "line": 8}),
        ),
        ("dog sleeps", json!({"kind": "constraint", "span": [0, 1]})),
        ("she sees wug", json!({"kind": "unknown-word", "span": [2, 3]})),
        ("the sleeps", json!({"kind": "gap"})),
    ];
    let commands: String = cases.iter().map(|(words, _)| format!("why {words}\n")).collect();
    let answers = json_on_file(&project("grammars/lfg/english.lfg"), &commands).exits(0).records("why");
    for ((words, expected), answer) in cases.iter().zip(&answers) {
        for (field, value) in expected.as_object().unwrap() {
            assert_eq!(&answer["findings"][0][field], value, "{words}: {answer}");
        }
    }
}

#[test]
fn mistakes_have_their_places() {
    let grammar = "S -> NP: ^ SUBJ = !; VP\nNP -> N: ^ = .\nn: N, ! NUM = SG.\nv: V, @nothing.\nw: V, ^ A = x, ^ A = y.\nx: V, ^ PRED = 'x<SUBJ'.";
    let run = json("lfg", grammar, "");
    let errors = [
        "1:23 this statement lacks its full stop",
        "2:14 expected a value, found `.`",
        "3:7 a word has no `!`",
        "4:7 no `let` above defines `nothing`",
        "6:16 the `<` of this semantic form is not closed",
    ];
    assert_eq!(run.exits(2).places("error"), errors);
    assert_eq!(run.places("warning"), ["5:1 this can never apply: A would be both x and y"]);
}

#[test]
fn a_saved_treebank_parses_its_sentences_to_the_same_triples() {
    let trees = "(S (NP-A (NPB the/DT \"cat\"/NN 's/POS)) (VP tried/VBD (SG-A (VP to/TO (VP-A nap/VB)))) ./.)
                 (S (NP-A (NPB cats/NNS and/CC dogs/NNS)) (VP were/VBD (VP-A fed/VBN)) (PP at/IN (NP-A (NPB #/# 5/CD))))";
    for option in ["", "--numbered"] {
        let folder = Folder::with(&[("t", &trees.replace("                 ", ""))]);
        let annotations = folder
            .pipe(&["--json"], &format!("annotate t\nannotate --grammar g.lfg {option} t"))
            .exits(0)
            .records("annotation");
        assert_eq!(annotations.len(), 2);
        for annotation in annotations {
            let run = folder.pipe(&["g.lfg", "--json"], &format!("rec {}", strings(&annotation["words"]).join(" ")));
            let analyses = run.exits(0).records("rec").remove(0)["analyses"].take();
            assert_eq!((analyses.as_array().unwrap().len(), &analyses[0]["triples"]), (1, &annotation["triples"]));
        }
    }
}

#[test]
fn a_grammar_saved_in_version_1_still_opens() {
    let run = json_on_file(
        &project("tests/fixtures/lfg/version-1.lfg"),
        "rec The ferry carries bicycles on Sundays .\nrec The ferry carries .",
    );
    assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "0"]);
}

#[test]
fn the_report_gives_each_node_its_equations_and_f_structure() {
    let folder = Folder::with(&[]);
    folder.pipe(&["grammars/lfg/english.lfg"], "rec Ada slept\nreport r.html").exits(0);
    let page = folder.read("r.html");
    let subject = page.lines().zip(page.lines().skip(1)).find(|(line, _)| line.contains("<h4>NP</h4>")).unwrap();
    assert!(
        subject.0.contains("↑ SUBJ = ↓") && subject.1.contains("<dt>CASE<dd>NOM") && !subject.1.contains("sleep"),
        "{subject:?}"
    );
}
