//! F-structures of annotated trees, and what is said when there is none.

use serde_json::{Value, json};

use super::{annotate, annotation, triples};

const CLAUSE: &str = "S:s > N:n V:v @ [s:^===v, v:SUBJ===n].\n";

fn solved(lexicon: &str) -> Value {
    annotation(&format!("{CLAUSE}{lexicon}"), "(S n/N v/V)")
}

#[test]
fn constraints_and_frames_are_checked() {
    let cases = [
        ("^ NUM = SG", "^ SUBJ NUM = SG", None),
        ("^ NUM = SG", "^ SUBJ NUM = PL", Some("clash")),
        ("^ NUM = SG", "^ SUBJ NUM =c SG", None),
        ("^ NUM = SG", "^ SUBJ CASE =c NOM", Some("constraint")),
        ("^ NUM = SG", "^ SUBJ NUM ~= PL, ~^ OBJ, ^ SUBJ", None),
        ("^ NUM = SG", "~[^ SUBJ NUM = SG & ^ SUBJ]", Some("constraint")),
        ("^ NUM = SG", "^ TENSE = ^ SUBJ TENSE, ^ TENSE", Some("constraint")),
        ("^ NUM = SG", "^ SUBJ NUM = PL || ^ NUM =c SG || ^ SUBJ NUM = SG", None),
        ("^ NUM = SG", "^ SUBJ NUM = PL || ^ SUBJ NUM = DU", Some("clash")),
        ("^ PRED = 'pro'", "^ SUBJ PRED = 'pro'", Some("clash")),
        ("^ PRED = 'n'", "^ PRED = 'v<SUBJ>', ^ SUBJ PRED =c 'n'", None),
        ("^ PRED = 'n'", "^ PRED = 'v<SUBJ,OBJ>'", Some("incomplete")),
        ("^ NUM = SG", "^ PRED = 'v<SUBJ>'", Some("incomplete")),
        ("^ NUM = SG", "^ PRED = 'v<>SUBJ'", None),
        ("^ PRED = 'n'", "^ PRED = 'v<>'", Some("incoherent")),
    ];
    for (noun, verb, kind) in cases {
        let found = solved(&format!("word N @ [{noun}].\nword V @ [{verb}]."));
        assert_eq!(
            (found["problems"][0]["kind"].as_str(), found["connected"] == true),
            (kind, kind.is_none()),
            "{noun} / {verb}"
        );
    }
}

#[test]
fn a_clash_names_the_equations_that_it_needs_and_no_others() {
    let found = solved("word N @ [^ CASE = NOM, ^ NUM = SG].\nword V @ [^ TENSE = PAST,\n^ SUBJ NUM = PL].");
    let clash = &found["problems"][0];
    assert_eq!(
        (&clash["path"], &clash["rule"], &clash["line"]),
        (&json!(["SUBJ", "NUM"]), &json!("S -> N V"), &json!(1))
    );
    let named: Vec<_> =
        clash["equations"].as_array().unwrap().iter().map(|used| json!([used["equation"], used["line"]])).collect();
    assert_eq!(json!(named), json!([["^ SUBJ = !", 1], ["^ NUM = SG", 2], ["^ = !", 1], ["^ SUBJ NUM = PL", 4]]));
    assert_eq!(triples(&found), ["v SUBJ n"]);
}

#[test]
fn sets_sharing_and_cycles_show_in_json() {
    let templates =
        "S:s > N:n V:v * @ [s:^===v, v:SUBJ===n] @ [n:^ TOPIC = !, n:! IN = ^].\nword ANY @ [^ PRED = 'WORD'].";
    let found = annotation(templates, "(S n/N v/V a/A b/B)");
    let expected = json!({
        "@id": 1, "PRED": "v<SUBJ>", "SUBJ": {"@id": 2, "PRED": "n", "IN": {"@ref": 1}},
        "ADJUNCT": [{"PRED": "a"}, {"PRED": "b"}], "TOPIC": {"@ref": 2},
    });
    assert_eq!(found["fstructure"], expected);
}

#[test]
fn a_word_that_nothing_links_leaves_the_sentence_unconnected() {
    let found = annotation("S:s > N:n V:v @ [s:^===v, s:_===n].", "(S n/N v/V)");
    assert_eq!((&found["connected"], &found["problems"], &found["triples"]), (&json!(false), &json!([]), &json!([])));
}

#[test]
fn sixty_disjunctions_are_solved_or_refused() {
    let choices: String = (0..60).map(|index| format!("^ F{index} = a || ^ F{index} = b, ")).collect();
    assert_eq!(solved(&format!("word V @ [{choices}^ F0 = b]."))["connected"], true);
    annotate(&format!("{CLAUSE}word V @ [{choices}^ NEVER]."), "(S n/N v/V)").exits(2).has("max-solutions");
}
