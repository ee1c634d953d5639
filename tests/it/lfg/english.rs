//! The built-in English templates and lemmas.

use super::{annotate, annotation, triples};
use crate::support::{Folder, project};

#[test]
fn traces_share_arguments() {
    let run = annotate("", &std::fs::read_to_string(project("grammars/lfg/news.mrg")).unwrap());
    let all: Vec<String> = run.exits(0).records("annotation").iter().flat_map(triples).collect();
    let shared = [
        ["promised SUBJ council", "repair SUBJ council"],
        ["closed SUBJ bridge", "closed OBJ bridge"],
        ["find FOCUS What", "find OBJ What"],
        ["sank TOPIC-REL that", "sank SUBJ that"],
        ["is SUBJ bell", "bought OBJ bell"],
        ["arrive SUBJ and", "leave SUBJ and"],
        ["said TOPIC rise", "said COMP rise"],
    ];
    shared.as_flattened().iter().for_each(|triple| assert!(all.contains(&triple.to_string()), "{triple}"));
    assert_eq!(
        (run.fields("annotated", "connected"), run.fields("annotated", "defaults")),
        (vec!["10".into()], vec!["0".into()])
    );
}

#[test]
fn without_traces_sharing_is_guessed_and_a_lost_index_is_no_error() {
    let parsed = "(S (NP-A (NPB she/PRP)) (VP tried/VBD (SG-A (VP to/TO (VP-A leave/VB)))))";
    assert_eq!(
        triples(&annotation("", parsed)),
        ["tried SUBJ she", "leave SUBJ she", "leave = to", "tried XCOMP leave"]
    );
    let found = annotation("", "(S (NP (PRP she)) (VP (VBD tried) (S (NP (-NONE- *-7)) (VP (VBG leaving)))))");
    assert_eq!((&found["connected"], &found["fstructure"]["XCOMP"]["SUBJ"]["PRED"]), (&true.into(), &"pro".into()));
}

#[test]
fn predicates_are_lemmas() {
    let cases = "cities/NNS city, boxes/NNS box, children/NNS child, Paris/NNP Paris, Tries/VBZ try, watches/VBZ watch, \
                 stopped/VBD stop, called/VBN call, hoped/VBD hope, opened/VBD open, rated/VBN rate, treated/VBN treat, \
                 carried/VBD carry, making/VBG make, running/VBG run, passing/VBG pass, adding/VBG add, took/VBD take, \
                 's/VBZ be, continued/VBD continue, required/VBN require, controlled/VBN control, visiting/VBG visit";
    let (words, lemmas): (Vec<_>, Vec<_>) = cases.split(", ").map(|case| case.split_once(' ').unwrap()).unzip();
    let run = annotate("", &words.iter().map(|word| format!("(X {word})\n")).collect::<String>());
    let found: Vec<_> = run
        .records("annotation")
        .iter()
        .map(|found| found["fstructure"]["PRED"].as_str().unwrap().to_owned())
        .collect();
    assert_eq!(found, lemmas);
}

#[test]
fn the_templates_have_no_defect() {
    for file in ["english.tpl", "words.tpl"] {
        let run = Folder::with(&[])
            .pipe(&["--json"], &format!("templates '{}'\nlint", project(&format!("grammars/lfg/{file}"))));
        assert_eq!(run.exits(0).fields("lint", "warnings"), ["0"], "{}", run.stderr);
    }
}
