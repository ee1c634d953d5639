//! `rec`, `recfile`, `next`, `generate` and `gap`.

use super::{AGREEING, NESTED, sentences};
use crate::support::{json, text};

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
