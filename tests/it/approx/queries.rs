//! `rec`, `recfile`, `next`, `generate` and `gap`.

use super::{AGREEING, NESTED, sentences};
use crate::support::{Folder, json, text};

#[test]
fn a_rejection_says_where() {
    let run = text("fcfg", AGREEING, "approx rec kim run\napprox rec kim\napprox rec lee runs\napprox(rec,[we,run]).");
    run.exits(0).has("`run` cannot follow `kim`").has("cannot end here").has("unknown word `lee`").has("accepted");
}

#[test]
fn only_a_rejected_sentence_that_should_parse_fails() {
    let run = json("cfg", NESTED, "approx recfile --parse -\n1 : a b\n* a a b\n* b a\nb\n");
    assert_eq!(run.exits(0).fields("accept", "accepted"), ["true", "true", "false", "false"]);
    assert_eq!(run.fields("accept", "parses"), ["1", "0", "0", "0"]);
    let run = json("cfg", NESTED, "approx recfile --failures -\n1 : a b\n1 : b a\n");
    assert_eq!(sentences(run.exits(1), "accept"), ["b a"]);
    assert_eq!([run.fields("summary", "sentences"), run.fields("summary", "failed")], [["2"], ["1"]]);
}

#[test]
fn a_corpus_run_has_the_options_of_recfile() {
    let folder = Folder::with(&[("g.fcfg", AGREEING), ("corpus", "1 : kim runs\n* kim run\n1 : run we\n")]);
    let run = folder.pipe(&["g.fcfg", "--json"], "approx recfile --count --save-baseline old --junit run.xml corpus");
    assert_eq!(run.exits(1).fields("accept", "accepted"), ["true", "false", "false"]);
    assert!(folder.read("run.xml").contains(r#"tests="3" failures="1" errors="0""#));
    assert!(folder.read("run.xml").contains(r#"line="3"><failure"#));

    let run = folder.pipe(&["g.fcfg", "--json"], "approx --drop NUM\napprox recfile --baseline old corpus");
    assert_eq!(
        (sentences(&run, "change"), run.fields("change", "kind")),
        (vec!["kim run".into()], vec![r#""gained""#.into()])
    );

    folder.write("plain", "we run ; a comment\n");
    assert_eq!(sentences(&folder.pipe(&["g.fcfg", "--json"], "approx recfile --plain ; plain"), "accept"), ["we run"]);
}

#[test]
fn the_baselines_of_the_automaton_and_of_the_parser_are_not_mixed_up() {
    let folder = Folder::with(&[("g.fcfg", AGREEING), ("corpus", "kim runs\n")]);
    let run = |commands| folder.pipe(&["g.fcfg"], commands);
    run("approx recfile --save-baseline accepted corpus\nrecfile --save-baseline counted corpus").exits(0);
    run("recfile --baseline accepted corpus").exits(2).has("has no counts");
    run("approx recfile --baseline counted corpus").exits(2).has("not from `approx recfile`");
    run("approx recfile --why corpus").exits(2).has("needs trees");
}

#[test]
fn next_lists_words_and_the_end() {
    let run = json(
        "fcfg",
        AGREEING,
        "approx next\napprox next we\napprox next we run\napprox next kim runs\napprox next far",
    );
    assert_eq!(sentences(&run, "next"), ["kim they we", "run", "far", "", ""]);
    assert_eq!(run.fields("next", "end"), ["false", "false", "true", "true", "false"]);
}

#[test]
fn generate_gives_different_sentences_and_all_of_a_small_language() {
    let mut all = sentences(&json("fcfg", AGREEING, "approx generate 50"), "sentence");
    all.sort();
    assert_eq!(all, ["kim runs", "they run", "they run far", "we run", "we run far"]);
    let drawn =
        |seed| sentences(&json("cfg", NESTED, &format!("approx generate 6 --seed {seed} --max-words 9")), "sentence");
    assert!(drawn(1) == drawn(1) && drawn(1) != drawn(2));
    assert!(drawn(1).iter().all(|it| it.starts_with('a') && it.ends_with('b') && it.split(' ').count() <= 9));
}

#[test]
fn a_gap_is_blamed_on_its_own_component() {
    let grammar = "S -> P | 'x' Q\nP -> '(' P ')' | 'p'\nQ -> '[' Q ']' | 'q'";
    let run = json("cfg", grammar, "approx gap 20 --max-words 5");
    let blamed = sentences(&run, "gap").into_iter().zip(run.fields("gap", "components"));
    let blamed: Vec<bool> =
        blamed.map(|(gap, it)| it == if gap.contains('q') { r#"[["Q"]]"# } else { r#"[["P"]]"# }).collect();
    assert_eq!(blamed, [true; 6]);
    text("fcfg", AGREEING, "approx gap\napprox --drop NUM\napprox gap 1").has("is exact").has("dropping NUM");
}
