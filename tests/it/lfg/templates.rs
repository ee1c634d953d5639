//! The template language, and the choice among templates.

use serde_json::json;

use super::{annotate, annotation, equations, triples};
use crate::support::Folder;

const FOUR: &str = "(S a/W b/X c/Y d/Z)";

#[track_caller]
fn check(templates: &str, expected: &[&str]) {
    assert_eq!(equations(&annotation(templates, FOUR), "S -> W X Y Z"), expected, "{templates}");
}

#[test]
fn relations_become_equations() {
    let cases = [
        (
            "S:s > W:w X:x Y:y Z:z @ [y:OBJ===z, x:XCOMP===y, s:^===x, s:^ SUBJ===w].",
            "^ SUBJ = ! ; ^ = ! ; ^ XCOMP = ! ; ^ XCOMP OBJ = !",
        ),
        (
            "T,S:s > W:w * Z:z @ [s:^===z, z:TENSE===w:TENSE].",
            "^ TENSE = ! TENSE ; ! $ ^ ADJUNCT ; ! $ ^ ADJUNCT ; ^ = !",
        ),
        ("S:s > W:w X:x Y:y * @ [s:^===y, y:$===x, y:MOD$===w].", "^ MOD = ! ; ! $ ^ ; ! $ ^ ; ^ ADJUNCT = !"),
        (
            "option explicit-sets.\nS:s > W:w X Y:y * @ [s:^===y, y:MOD$===w].",
            "! $ ^ MOD ; ! $ ^ ADJUNCT ; ^ = ! ; ! $ ^ ADJUNCT",
        ),
        (
            "S:s > (V:v *) [V:w|W:w] (X:x) * Z:z @ [s:^===z, z:A===v, z:B===w, z:C===x] @ [v:^ D = +].",
            "^ B = ! ; ^ C = ! ; ^ ADJUNCT = ! ; ^ = !",
        ),
        ("S:s > * [W:m|X:m|Y:m] * Z:z @ [s:^===z, z:MOD$===m].", "! $ ^ MOD ; ! $ ^ MOD ; ! $ ^ MOD ; ^ = !"),
        (
            "S:s > W:w * @ [s:↑===w] @ [w:↑ PRED =c 'a', w:↓ N=3].",
            "^ = !, ^ PRED =c 'a', ! N = 3 ; ! $ ^ ADJUNCT ; ! $ ^ ADJUNCT ; ! $ ^ ADJUNCT",
        ),
    ];
    cases.into_iter().for_each(|(templates, expected)| check(templates, &[expected]));
}

#[test]
fn each_choice_is_a_rule() {
    let rest = " ; ^ = ! ; ^ A = ! ; ^ B = !";
    let template = |relation: &str, extras: &str| {
        format!("S:s > W:w X:x Y:y Z:z @ [s:^===x, x:A===y, x:B===z, {relation}] {extras}.")
    };
    check(&template("x:SUBJ/OBJ===w", ""), &[&format!("^ SUBJ = !{rest}"), &format!("^ OBJ = !{rest}")]);
    let open = template("s:_===w", "@ [w:[[^ C = ! & ! K =c NEG]] || [^ D = ! & ~! K]]");
    check(&open, &[&format!("^ C = !, ! K =c NEG{rest}"), &format!("^ D = !, ~! K{rest}")]);
    assert!(triples(&annotation(&open, FOUR)).contains(&"b D a".to_owned()));
}

#[test]
fn the_group_that_covers_most_wins_and_then_the_earliest() {
    // The first clashes with the next two, which together cover more than it and the last.
    let groups = "S:s > W:w X:x * @ [s:^ A===w, s:^ B===x].
                  S:s > * X:x Y:y * @ [s:^ C===x, s:^ D===y].
                  S:s > W:w X:x * Z:z @ [s:^ A===w, s:^ C===x, s:^ E===z].
                  S:s > W:w * Y:y * @ [s:^ A===w, s:^ D===y].";
    check(groups, &["^ A = ! ; ^ C = ! ; ^ D = ! ; ^ E = !"]);
    assert_eq!(annotation(groups, FOUR)["rules"][0]["lines"], json!([[3], [2], [2], [3]]));
    let tied = [
        "S:s > W:w X:x Y:y Z:z @ [s:^ A===w, s:^===x, s:^ C===y, s:^ D===z].",
        "S:s > W:w X:x * @ [s:^ B===w, s:^===x].",
    ];
    check(&tied.join("\n"), &["^ A = ! ; ^ = ! ; ^ C = ! ; ^ D = !"]);
    let equal = ["S:s > W:w * @ [s:^ B===w].", "S:s > W:w * @ [s:^ A===w]."];
    check(&equal.join("\n"), &["^ B = ! ; ! $ ^ ADJUNCT ; ! $ ^ ADJUNCT ; ! $ ^ ADJUNCT"]);
}

#[test]
fn patterns_pass_over_punctuation_unless_they_name_it() {
    let templates = "S:s > A:a \",\" B:b @ [s:^===a, a:APP===b].\nS:s > A:a ANY:b @ [s:^===a, a:MOD===b].";
    assert_eq!(equations(&annotation(templates, "(S a/A ,/, b/B ./.)"), "S -> A , B ."), ["^ = ! ;  ; ^ APP = ! ; "]);
    assert_eq!(equations(&annotation(templates, "(S a/A b/B ./.)"), "S -> A B ."), ["^ = ! ; ^ MOD = ! ; "]);
}

#[test]
fn tests_see_classes_heads_lemmas_and_function_tags() {
    let templates = "class VERB = VBD | VBZ.
        head VP > * VERB:h *.
        head PP > IN:h *.
        ANY:m > * HEAD:h * @ [m:^===h].
        VP:m > HEAD/give {~PP} PP/to:p * @ [m:^ GOAL===p].
        VP:m > * NP-TMP:t * @ [m:^ WHEN===t].
        ANY:m > * NP-:o * @ [m:^ OBJ===o].
        word VERB @ [^ PRED = 'LEMMA', ^ SPELT = WORD].";
    let found = annotation(templates, "(VP (VBD gave) (NP (NN tea)) (PP (TO to) (NP (PRP us))) (NP-TMP (NN today)))");
    assert_eq!(equations(&found, "VP -> VBD NP-A PP NP"), ["^ = ! ; ^ OBJ = ! ; ^ ADJUNCT = ! ; ^ WHEN = !"]);
    let found = annotation(templates, "(VP (VBD gave) (NP (NN tea)) (PP (IN to) (NP (PRP us))))");
    assert_eq!(equations(&found, "VP -> VBD NP-A PP"), ["^ = ! ; ^ OBJ = ! ; ^ GOAL = !"]);
    assert_eq!((&found["fstructure"]["PRED"], &found["fstructure"]["SPELT"]), (&json!("give<OBJ>"), &json!("gave")));
}

#[test]
fn flat_templates_describe_any_fragment_in_any_order() {
    let free = "dom(X,Y), dom(X,Z), cat(X,S), cat(Y,NP), cat(Z,VP) implies SUBJ(X,Y), eq(X,Z).";
    let ordered = free.replace(" implies", ", pre(Y,Z) Implies");
    let (plain, inverted) = ("(S (NP he/PRP) (VP ran/VBD))", "(S (VP ran/VBD) (NP he/PRP))");
    assert_eq!(equations(&annotation(&ordered, plain), "S -> NP VP"), ["^ SUBJ = ! ; ^ = !"]);
    assert_eq!(equations(&annotation(free, inverted), "S -> VP NP"), ["^ = ! ; ^ SUBJ = !"]);
    assert_eq!(equations(&annotation(&ordered, inverted), "S -> VP NP"), ["! $ ^ ADJUNCT ; ! $ ^ ADJUNCT"]);

    let deep = format!(
        "{free}\nVP:m > VBD:v VP:c @ [m:^===v, v:XCOMP===c].
         dom(S,N), dom(S,V), dom(V,C), cat(N,NP), cat(V,VP), cat(C,VP) implies SUBJ(C,N)."
    );
    let found = annotation(&deep, "(S (NP he/PRP) (VP kept/VBD (VP going/VBG)))");
    assert_eq!(triples(&found), ["kept SUBJ he", "going SUBJ he", "kept XCOMP going"]);
}

#[test]
fn slips_are_warnings_and_a_bad_file_changes_nothing() {
    let slips =
        "S:s > NP:n VP:v @ [s:^===v, v:SUBJ===x].\nS:s > np:n VP:v @ [s:^===v]\nS:s > NP:n VP:v @ [v:SUBJ===n].";
    let expected = [
        "1:38 the variable `x` is not defined, so this is left out",
        "2:7 no treebank has the label `np`",
        "2:27 this statement lacks its full stop",
        "3:20 no relation links `v` to the mother, so this is left out",
    ];
    assert_eq!(annotate(slips, "").exits(0).places("warning"), expected);

    let folder = Folder::with(&[
        ("good.tpl", "S:s > W:w * @ [s:^ KEPT===w]."),
        ("bad.tpl", "S:s > W:w @ [s:^==w].\nS:s > [W:w @ [].\nversion 2."),
        ("t", FOUR),
    ]);
    let run = folder.pipe(&["--json"], "templates good.tpl\ntemplates bad.tpl\nannotate t");
    assert_eq!(run.exits(2).has("^ KEPT = !").fields("error", "line"), ["1", "2", "3"]);
}

#[test]
fn reload_lint_and_coverage_serve_the_loop() {
    let templates = "S:s > NP:n * VP:v @ [s:^===v, v:SUBJ===n].\nPP:p > IN:i @ [p:^===i].";
    let trees = "(S (NP a/DT b/NN) (VP c/VB))\n(S (NP a/DT b/NN) d/RB (VP c/VB))";
    let folder = Folder::with(&[("t.tpl", templates), ("t", trees), ("g.cfg", "S -> '(' ')'"), ("corpus", "( )")]);
    let run = folder.pipe(&["--json"], "templates t.tpl\nreload\nlint\ncoverage t\nload g.cfg\ncoverage corpus");
    assert_eq!(run.exits(0).fields("warning", "line"), ["2"]);
    let misses = run.records("uncovered");
    let misses: Vec<_> =
        misses.iter().map(|miss| json!([miss["rule"], miss["count"], miss["matched"], miss["defaults"]])).collect();
    assert_eq!(misses, [json!(["NP -> DT NN", 2, false, [0, 1]]), json!(["S -> NP RB VP", 1, true, [1]])]);
    assert_eq!(run.fields("unused", "line"), ["2"]);
    assert_eq!(
        (run.fields("annotated", "daughters"), run.fields("annotated", "defaults")),
        (vec!["9".into()], vec!["5".into()])
    );
    assert_eq!(run.fields("coverage", "rules_used"), ["1"]);
}

#[test]
fn templates_of_version_1_still_open() {
    let templates = std::fs::read_to_string(crate::support::project("tests/fixtures/lfg/version-1.tpl")).unwrap();
    let found = annotation(
        &templates,
        "(S (NP-SBJ-1 (NNS cats)) (VP (VBP like) (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VP (VB nap))))))",
    );
    assert!(
        ["like SUBJ cats", "nap SUBJ cats", "like XCOMP nap"]
            .iter()
            .all(|triple| triples(&found).contains(&triple.to_string()))
    );
}
