//! Reading trees, and converting them to Collins's style.

use super::{annotate, annotation};
use crate::support::Folder;

fn converted(tree: &str) -> String {
    annotation("", tree)["tree"].as_str().unwrap().to_owned()
}

#[test]
fn every_layout_of_one_tree_reads_the_same() {
    let layouts = [
        "(S (NP-SBJ (NNS cats)) (VP (VBP purr)))",
        "( (S (NP-SBJ-1 (NNS cats)) (VP (VBP purr))) )",
        "((S\n  (NP-SBJ=2 (NNS cats) )\n\n  (VP (VBP purr) )))\n",
        "(ROOT (S (NP (NNS cats)) (VP (VBP purr))))",
        "(S\n(NP (NNS cats))\n(VP (VBP purr)))",
        "# a comment\r\n(S\t(NP (NNS\u{a0}cats))\r\n   (VP (VBP purr)))",
        "(S (NP-A (NPB cats/NNS)) (VP purr/VBP))",
        "PROB 12 -3.5 0\nTOP -3.5 S -2\n(TOP~purr~1~1 (S~purr~2~2 (NP-A~cats~1~1 (NPB~cats~1~1 cats/NNS ) ) (VP~purr~1~1 purr/VBP ) ) )\nTIME 0",
    ];
    for layout in layouts {
        assert_eq!(converted(layout), "(S (NP-A (NPB (NNS cats))) (VP (VBP purr)))", "{layout}");
    }
}

#[test]
fn arguments_are_marked_by_tags_or_else_by_position() {
    let marked = "(S (NP (NPB (NN Yesterday))) (NP-A (NPB (PRP we))) (VP (VBD sold) (NP-A (NPB (NNS eggs))) (NP (NPB (JJ all) (NN day)))))";
    for [time, subject] in [["-TMP", "-SBJ"], ["", ""]] {
        let tree = format!(
            "(S (NP{time} (NN Yesterday)) (NP{subject} (PRP we)) (VP (VBD sold) (NP (NNS eggs)) (NP{time} (JJ all) (NN day))))"
        );
        assert_eq!(converted(&tree), marked);
    }
    let cases = [
        (
            "(NP (NP (NNS eggs)) (PP (IN in) (NP (NN straw))))",
            "(NP (NPB (NNS eggs)) (PP (IN in) (NP-A (NPB (NN straw)))))",
        ),
        ("(NP (NP (NNS eggs)) (CC and) (NP (NN ham)))", "(NP (NP (NPB (NNS eggs))) (CC and) (NP (NPB (NN ham))))"),
        ("(NP (NP (NN hen) (POS 's)) (NN egg))", "(NP (NPB (NPB (NN hen) (POS 's)) (NN egg)))"),
        (
            "(VP (VB try) (S (NP-SBJ (-NONE- *)) (VP (TO to) (VP (VB go)))))",
            "(VP (VB try) (SG-A (NP-A (-NONE- *)) (VP (TO to) (VP-A (VB go)))))",
        ),
    ];
    cases.into_iter().for_each(|(penn, collins)| assert_eq!(converted(penn), collins));
}

#[test]
fn words_keep_punctuation_and_lose_empty_elements() {
    let cases = [
        ("(S (NP-SBJ (-NONE- *)) (VP (VB Go)) (. !))", r#"["Go","!"]"#),
        ("(S (NPB and/or/CC 1\\/2/CD) ,/PUNC,)", r#"["and/or","1\\/2",","]"#),
        ("(NP (CD 1\\/2) (NN and/or))", r#"["1\\/2","and/or"]"#),
        ("(PRN (-LRB- -LRB-) (NN x) (-RRB- -RRB-))", r#"["-LRB-","x","-RRB-"]"#),
        ("(PRN (-LRB- \\() (NN f\\(x\\)) (-RRB- \\)))", r#"["(","f(x)",")"]"#),
        ("( (NN one) (NN two))", r#"["one","two"]"#),
        ("(PP with (NP (PRP$ its) (NN 猫)))", r#"["with","its","猫"]"#),
        ("(S (NP-SBJ (-NONE- *)))", "[]"),
        ("(S (NP) (VP))", "[]"),
        ("()", "[]"),
    ];
    for (tree, words) in cases {
        let annotation = annotation("", tree);
        assert_eq!(
            (annotation["words"].to_string().as_str(), &annotation["connected"]),
            (words, &true.into()),
            "{tree}"
        );
    }
}

#[test]
fn a_malformed_tree_is_reported_with_its_line_and_the_rest_go_on() {
    let one_a_line =
        "(S (NN a))\n(S (NP (NN b)) (VP (VB c))\n(S (NN d))\n(S (NN e)))\nstray\n(S (NN f)) (S (NN g))\n(S (NN h)";
    let run = annotate("", one_a_line);
    assert_eq!(run.exits(2).fields("annotation", "words"), [r#"["a"]"#, r#"["d"]"#, r#"["f"]"#, r#"["g"]"#]);
    let errors = [
        "2:1 this tree lacks 1 closing bracket",
        "4:11 this bracket closes nothing",
        "5:1 `stray` stands outside any tree",
        "7:1 this tree lacks 1 closing bracket",
    ];
    assert_eq!(run.places("error"), errors);

    let indented = "( (S\n    (NN a)\n( (S\n    (NN b)))\n( (S\n    (NN c)))\n    (. .) ))\n( (S\n    (NN d)))";
    let run = annotate("", indented);
    assert_eq!(run.exits(2).fields("annotation", "line"), ["3", "8"]);
    assert_eq!(run.fields("error", "line"), ["1", "7"]);
}

#[test]
fn a_tree_past_a_limit_spoils_no_other() {
    let deep = format!("{}(NN x){}\n(NN y)", "(S ".repeat(500_000), ")".repeat(500_000));
    let run = annotate("", &deep);
    assert_eq!(run.exits(2).has("max-nesting").fields("annotation", "words"), [r#"["y"]"#]);
    let run = annotate("", &format!("(NP {})\n(NN y)", "(NN x) ".repeat(2_000)));
    assert_eq!(run.exits(2).has("max-words").fields("annotation", "words"), [r#"["y"]"#]);
}

#[test]
fn trees_come_from_standard_input_too() {
    let run = Folder::with(&[]).pipe(&["--json", "-e", "annotate -"], "(S (NP he/PRP) (VP runs/VBZ))");
    assert_eq!(run.exits(0).fields("annotation", "triples"), [r#"[[1,"SUBJ",0]]"#]);
}
