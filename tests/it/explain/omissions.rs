//! `why` for what writers leave out, and what it says of an edit's effect on other sentences.

use serde_json::json;

use super::findings;
use super::repair::edited;
use crate::support::{json, text};

const SECOND_ENTRY: &str = include_str!("../../fixtures/why/second-entry.fcfg");

#[test]
fn a_word_gets_a_second_entry_and_the_rules_stay() {
    let found = findings(&json("fcfg", SECOND_ENTRY, "why Kim eats"));
    let added = found.iter().find(|finding| finding["kind"] == "missing-entry").unwrap();
    assert_eq!(json!([added["rank"], added["word"], added["mother"]]), json!([1, "eats", "V"]));
    let run = json("fcfg", &edited(SECOND_ENTRY, added), "rec Kim eats\nrec Kim eats cheese\nrec Kim likes");
    assert_eq!(run.fields("rec", "parses"), ["1", "1", "0"]);
}

#[test]
fn an_unknown_word_joins_the_class_that_fits() {
    let found = findings(&json("fcfg", SECOND_ENTRY, "why Kim devours cheese"));
    assert_eq!(found[0]["kind"], "unknown-word");
    assert_eq!(edited(SECOND_ENTRY, &found[0]), SECOND_ENTRY.replace("'likes'", "'likes' | 'devours'"));
}

#[test]
fn a_new_entry_has_its_own_meaning() {
    let grammar = "S[SEM=<?v(?n)>] -> N[SEM=?n] V[SEM=?v]\nN[SEM=<ada>] -> 'ada'\nV[SEM=<hum>] -> 'hum'\n";
    let found = findings(&json("fcfg", grammar, "why ada sing"));
    assert_eq!(edited(grammar, &found[0]), format!("{grammar}V[SEM=<sing>] -> 'sing'\n"));
}

#[test]
fn a_list_of_complements_is_explained_and_extended() {
    let grammar = include_str!("../../fixtures/why/nonsense-link.fcfg");
    text("fcfg", grammar, "why --all Kim sleeps Lee")
        .has("\"sleeps\" takes no object or other complement, but is followed by one.");
}

#[test]
fn an_undefined_category_is_respelt() {
    let grammar = include_str!("../../fixtures/why/undefined-category.fcfg");
    let found = findings(&json("fcfg", grammar, "why Kim sneezed in the house"));
    assert_eq!(edited(grammar, &found[0]), grammar.replace("PPflight", "PP"));
}

#[test]
fn unlike_features_are_not_linked() {
    let grammar = include_str!("../../fixtures/why/nonsense-link.fcfg");
    let found = findings(&json("fcfg", grammar, "why --not Kim watches Lee sleeps"));
    assert_eq!(found[0]["edits"][0]["after"], "ARG[CAT=vp] -> VP[NUM=pl]");
}

#[test]
fn one_word_of_a_production_is_constrained_alone() {
    let grammar = "S -> N[NUM=?n] V[NUM=?n]\nN[NUM=sg] -> 'owl'\nN[NUM=pl] -> 'owls'\nV[NUM=sg] -> 'sings'\n\
                   V[NUM=pl] -> 'sing'\nV -> 'hoot' | 'hooted'\n";
    let mended = edited(grammar, &findings(&json("fcfg", grammar, "why --not owl hoot"))[0]);
    assert_eq!(
        json("fcfg", &mended, "rec owl hoot\nrec owls hoot\nrec owl hooted").fields("rec", "parses"),
        ["0", "1", "1"]
    );
}

#[test]
fn a_surplus_rule_is_taken_out() {
    let grammar = "S -> N V | V N\nN -> 'owls'\nV -> 'hoot'\n";
    let found = findings(&json("cfg", grammar, "why --not hoot owls"));
    assert_eq!((&found[0]["kind"], edited(grammar, &found[0])), (&json!("surplus"), grammar.replace(" | V N", "")));
}

#[test]
fn a_sentence_that_was_parsed_earlier_is_kept() {
    let grammar = "S -> N V\nN -> 'owls' | 'bats'\nV -> 'hoot' | 'fly'\n";
    let found = findings(&json("cfg", grammar, "rec bats fly\nwhy hoot owls"));
    assert_eq!(
        json("cfg", &edited(grammar, &found[0]), "rec bats fly\nrec hoot owls").fields("rec", "parses"),
        ["1", "1"]
    );
    let swap = found.iter().find(|finding| finding["kind"] == "wrong-order").unwrap();
    assert_eq!(swap["side_effects"]["loses"][0], json!(["bats", "fly"]));
}

#[test]
fn no_edit_makes_the_count_infinite() {
    let grammar = "S -> A B\nA -> B\nA -> 'a'\nB -> 'b'\n";
    for finding in findings(&json("cfg", grammar, "why b a")).iter().filter(|finding| finding["edits"].is_array()) {
        assert_ne!(json("cfg", &edited(grammar, finding), "rec b a").fields("rec", "parses"), ["\"infinite\""]);
    }
}

#[test]
fn messages_use_the_rules_own_names_and_quote_a_line_once() {
    text("prop", include_str!("../../fixtures/why/wrong-name.prop"), "why --not gömul hestur").has("the agr of n1");
    let run = text("prop", include_str!("../../fixtures/why/macro-arguments.prop"), "why gamla hest");
    assert_eq!(run.has("+ gamla ---> @adj(acc).").stdout.matches("g.prop:4 ").count(), 1);
}
