//! The edits that `why` offers for TDL. Each is applied, and the grammar then tested.

use serde_json::{Value, json};

use super::findings;
use crate::support::{Folder, Run, project};

/// A small grammar with some text replaced.
fn grammar(changes: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(&[]);
    folder.copy_in(&project("tests/fixtures/why/missing-instance"), ".");
    for (old, new) in changes {
        let file = ["top.tdl", "types.tdl"].into_iter().find(|file| folder.read(file).contains(old)).unwrap();
        folder.write(file, folder.read(file).replacen(old, new, 1));
    }
    folder
}

fn run(folder: &Folder, commands: &str) -> Run {
    folder.pipe(&["config.tdl", "--json"], commands)
}

/// Applies the first finding's edits. Returns the kinds of the findings that share its rank, and the new lines.
fn mend(folder: &Folder, question: &str) -> (Vec<Value>, String) {
    let found = findings(&run(folder, question));
    let mut new = String::new();
    for edit in found[0]["edits"].as_array().unwrap().iter().rev() {
        let (file, after) = (edit["file"].as_str().unwrap(), edit["after"].as_str().unwrap());
        let text = folder.read(file);
        let mut lines: Vec<&str> = text.split('\n').collect();
        lines[edit["line"].as_u64().unwrap() as usize - 1] = after;
        folder.write(file, lines.join("\n"));
        new += after;
    }
    (found.iter().filter(|finding| finding["rank"] == 1).map(|finding| finding["kind"].clone()).collect(), new)
}

#[track_caller]
fn check_counts(folder: &Folder, corpus: &str) {
    run(folder, &format!("recfile -\n{corpus}")).exits(0);
}

#[test]
fn a_rule_type_gets_its_instance() {
    let folder = grammar(&[]);
    folder.pipe(&["config.tdl"], "lint").has("the rule type `opt-subj-phrase` has no instance");
    let (kinds, new) = mend(&folder, "why sees kim");
    assert!(kinds == ["missing-instance"] && new.ends_with("opt-subj := opt-subj-phrase."), "{new}");
    check_counts(&folder, "1 : sees kim\n1 : kim sleeps");
}

#[test]
fn a_word_gets_another_lexical_type() {
    let folder = grammar(&[]);
    folder
        .pipe(&["config.tdl"], "why kim eats him")
        .has("\"eats\" takes no object or other complement, but is followed by one.");
    assert!(mend(&folder, "why kim eats him").1.contains(":= trans-verb-lex & [ STEM < \"eats\" > ]."));
    check_counts(&folder, "1 : kim eats him\n* kim sleeps him");
}

#[test]
fn an_unknown_word_gets_an_entry() {
    let folder = grammar(&[]);
    assert_eq!(mend(&folder, "why kim likes him").0, ["unknown-word", "missing-entry"]);
    check_counts(&folder, "1 : kim likes him\n* kim likes");
}

#[test]
fn an_inflecting_rule_type_gets_its_affix() {
    let types = "infl-rule := word & [ HEAD #h, SUBJ #s, COMPS #c, ARGS < verb-lex & [ HEAD #h, SUBJ #s, COMPS #c ] > ].\n\
                 past-rule := infl-rule.\nfuture-rule := infl-rule.\nphrase := sign.";
    let rules =
        ":begin :instance :status lex-rule.\npast :=\n%suffix (* -ed)\npast-rule.\n:end :instance.\n:begin :instance.";
    let folder = grammar(&[("phrase := sign.", types), (":begin :instance.", rules)]);
    assert!(mend(&folder, "why kim sleeps-wil").1.contains("%suffix (* -wil)\nfuture-rule."));
    check_counts(&folder, "1 : kim sleeps-wil\n1 : kim sees-wil him");
}

#[test]
fn a_constraint_that_siblings_have_is_put_back() {
    let nouns = "her := noun-lex & [ STEM < \"her\" > ].\nshe := noun-lex & [ STEM < \"she\" >, CASE nom ].\n\
                 them := noun-lex & [ STEM < \"them\" >, CASE acc ].\nsleeps :=";
    let folder = grammar(&[("sleeps :=", nouns)]);
    let (kinds, new) = mend(&folder, "why --not her sleeps");
    assert!(kinds == ["missing-value"] && new.starts_with("her := noun-lex & [ CASE acc,"), "{new}");
    check_counts(&folder, "* her sleeps\n1 : kim sees her\n1 : she sleeps");
}

#[test]
fn a_corpus_finds_the_type_that_lacks_a_constraint() {
    let folder = grammar(&[("[ HEAD noun, CASE nom ]", "[ HEAD noun ]"), ("\"kim\" > ]", "\"kim\" >, CASE nom ]")]);
    let corpus = "1 : kim sleeps\n1 : kim sees him\n1 : kim eats\n* him sleeps\n* him sees him\n* him eats\n";
    folder.write("c.txt", corpus);
    mend(&folder, "why --not --corpus c.txt him sleeps");
    check_counts(&folder, corpus);
}

#[test]
fn a_surplus_rule_is_among_the_findings() {
    let rule = "pair := phrase & [ HEAD verb, SUBJ < >, COMPS < >, ARGS < noun-lex, noun-lex > ].\nhead-comp :=";
    let folder = grammar(&[("head-comp :=", rule)]);
    folder.write("c.txt", "1 : kim sleeps\n1 : kim sees him\n* kim kim\n* him him\n* kim him\n* him kim\n");
    let found = findings(&run(&folder, "why --not --corpus c.txt kim kim"));
    assert_eq!(json!([found[0]["line"], found[0]["corpus"]["mends"]]), json!([13, [3, 4, 5, 6]]));
}

#[test]
fn the_same_question_gets_the_same_answer() {
    let folder = grammar(&[]);
    let ask = || run(&folder, "why kim eats him\nwhy --not kim sees him").exits(0).stdout.clone();
    assert_eq!(ask(), ask());
}
