//! The tree reader keeps every word, the thesis's spellings load, and the figures can look bad.

use serde_json::Value;

use crate::support::{Folder, Run, json, shared};

fn run(files: &[(&str, &str)], commands: &str) -> Run {
    Folder::with(files).pipe(&["--json"], commands)
}

#[test]
fn every_word_is_kept() {
    let cases = [
        ("(S (NP-SBJ (PRP (Kami))) (VP (VB (makan)) (NP (NN (nasi goreng)))))", "Kami makan nasi goreng"),
        ("(S (PRON (Kami)) (VERB (makan siang)) (NNP (S)))", "Kami makan siang S"),
        (
            "(S (NP Mira/NNP) (VP left/VBD (SBAR-A after/IN (S-A (NP we) (VP had (VP eaten))))))",
            "Mira left after we had eaten",
        ),
        ("(S (NP She) (VP wound~vbd (PRT up) (NP her and/or his clock)))", "She wound up her and/or his clock"),
        ("(S (NP (NNP Mira)) (VP left/VBD (NN a~in)))", "Mira left a~in"),
    ];
    for (tree, words) in cases {
        let found = run(&[("t", tree)], "annotate t").exits(0).records("annotation").remove(0);
        assert_eq!(found["words"], Value::from_iter(words.split(' ')), "{tree}");
    }
}

#[test]
fn a_bracket_that_may_hide_a_word_is_an_error() {
    let trees = [
        "(S (NP (NP (NNS owls)) (PRN (( () (NP (NNS birds)) () )))) (VP (VBP hoot)))",
        "(PRN (-LRB- () (NN x) (-RRB- )))",
        "(NP (the) (owl))",
        "(NP (DT the) (NN ))",
    ];
    for tree in trees {
        let run = run(&[("t", tree)], "annotate t");
        assert!(run.exits(2).records("annotation").is_empty(), "{tree}");
        assert_eq!(run.fields("error", "line"), ["1"]);
    }
}

#[test]
fn rules_load_as_books_print_them() {
    let grammar = "S → NP ( ↑SUBJ = ↓) (↓CASE=NOM) VP ( ↑=↓)\n VP → v( ↑=↓) (NP((↑ OBJ)=↓))\n NP → n( ↑=↓)\nstart S.
        owls: n, ↑PRED='owl'.\nthem: n, ↑PRED='pro', ↑CASE=ACC.\nsee: v, ↑PRED='see<SUBJ,OBJ>'.";
    for extension in ["lfg", "txt"] {
        let run = json(extension, grammar, "rec owls see them\nrec them see owls");
        assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "0"]);
        assert_eq!(run.records("rec")[0]["analyses"][0]["triples"].to_string(), r#"[[1,"SUBJ",0],[1,"OBJ",2]]"#);
    }
}

#[test]
fn labels_stand_for_nodes_where_the_mother_has_no_variable() {
    let tree = ("t", "(S (NP now/RB) (NP owls/NNS) (VP hoot/VBP))");
    for template in
        ["S > * NP:n1 NP:n2 * VP:v1 *\n  @ [S: ↑===v1,v1:SUBJ===n2].", "SG, S > * NP VP * @ [S: ↑===VP,VP:SUBJ===NP] ."]
    {
        let run = run(&[tree, ("p", template)], "templates p\nannotate t");
        assert!(run.exits(0).records("warning").is_empty(), "{}", run.stderr);
        assert_eq!(run.fields("annotation", "triples"), [r#"[[2,"ADJUNCT",0],[2,"SUBJ",1]]"#]);
    }
    run(&[("p", "S > * NP NP * VP * @ [S: ↑===VP, VP:SUBJ===NP] .")], "templates p")
        .exits(2)
        .has("two daughters are `NP`");
}

fn counts(score: &Value) -> [u64; 3] {
    ["gold", "given", "right"].map(|field| score[field].as_u64().unwrap())
}

#[test]
fn a_whole_rule_is_right_only_if_all_its_daughters_are_and_counts_once() {
    let record = |rules: &[(&str, &[&str])]| {
        let rules: Vec<_> =
            rules.iter().map(|(rule, equations)| serde_json::json!({"rule": rule, "equations": equations})).collect();
        serde_json::json!({"words": ["w"], "rules": rules}).to_string() + "\n"
    };
    let clause: (&str, &[&str]) = ("S -> NP VP", &["^ SUBJ = !", "^ = !"]);
    let gold = record(&[clause, ("VP -> V NP", &["^ = !", "^ OBJ = !"]), ("NP -> N", &["^ = !"])]) + &record(&[clause]);
    let given =
        record(&[clause, ("VP -> V NP", &["^ = !", "^ OBL = !"]), ("NP -> N", &["^ = !"])]) + &record(&[clause]);
    let found =
        run(&[("gold", &gold), ("given", &given)], "evaluate gold given").exits(0).records("evaluation").remove(0);
    assert_eq!((counts(&found["rules"]), counts(&found["annotations"])), ([2, 2, 1], [6, 6, 5]));
}

#[test]
fn marks_are_hidden_from_the_templates_that_they_score() {
    let tree = "(S (NP-SBJ-1 (NNS owls)) (VP (VBD tried) (S (NP-SBJ (-NONE- *-1)) (VP (VBG hooting))) (PP-CLR (IN at) (NP (PRP us)))))";
    let score = |templates: &str| {
        let run = run(&[("t", tree), ("p", templates)], "templates p\nevaluate --marks t");
        counts(&run.exits(0).records("evaluation")[0]["marks"])
    };
    let heads = "S:m > * VP:v @ [m:^===v].\nVP:m > VBD:v * @ [m:^===v].\n";
    // Three marks: the subject, its trace and the oblique. What is left over is wrongly called an adjunct.
    assert_eq!(score(&format!("{heads}S:m > NP-:s VP @ [m:^ SUBJ===s].")), [3, 3, 1]);
    assert_eq!(score(&format!("{heads}S:m > -SBJ:s VP @ [m:^ SUBJ===s].")), [3, 3, 0]);
    let control = "VP:m > VBD SG-:x PP:p @ [m:^ XCOMP===x, m:^ OBL===p] @ [x:! SUBJ = ^ SUBJ].";
    assert_eq!(score(&format!("{heads}S:m > NP-:s VP @ [m:^ SUBJ===s].\n{control}")), [3, 3, 3]);
    run(&[("t", "(S (NP (NNS owls)) (VP (VBP hoot)))")], "evaluate --marks t").exits(2).has("no function tags");
}

#[test]
#[ignore = "needs ../shared"]
fn the_headline_figure_tells_templates_from_none() {
    let evaluate = format!("evaluate --marks '{}'\n", shared("treebank/wsj_0130-0149.mrg"));
    let run = run(&[("p", "ZZZ:m > YYY:y @ [m:^===y].")], &format!("{evaluate}templates p\n{evaluate}"));
    let [english, nothing] = &run.exits(0).records("evaluation")[..] else { panic!("{}", run.stderr) };
    assert!(english["marks"]["f"].as_f64() > Some(0.7) && nothing["marks"]["f"].as_f64() < Some(0.2));
    assert_eq!(counts(&nothing["marks"]), counts(&english["baseline"]));
}
