//! Probabilities in saved automata. The expected ones are worked out from the grammars.

use crate::support::Folder;

/// The unweighted automaton has one state after `a` and after `b`.
const CHOICES: &str = "#JSGF V1.0;\ngrammar g;\npublic <s> = /3/ a (/9/ x | /1/ y) | /1/ b (/1/ x | /4/ y) [z];";

/// By a deterministic `.att` file.
fn probability(att: &str, sentence: &str) -> f64 {
    let rows: Vec<Vec<&str>> = att.lines().map(|line| line.split('\t').collect()).collect();
    let (mut state, mut cost) = ("0", 0.0);
    for word in sentence.split(' ') {
        let row = rows.iter().find(|row| row.len() == 4 && row[0] == state && row[2] == word).unwrap();
        (state, cost) = (row[1], cost + row[3].parse::<f64>().unwrap());
    }
    (-cost - rows.iter().find(|row| row.len() == 2 && row[0] == state).unwrap()[1].parse::<f64>().unwrap()).exp()
}

#[test]
fn a_regular_grammar_keeps_its_probabilities_exactly() {
    let folder = Folder::with(&[("g.jsgf", CHOICES)]);
    let commands = "approx save out.att\napprox save out.fsg\napprox save out.jsgf\nload out.jsgf\nrec a y\nrec b y z";
    let run = folder.pipe(&["g.jsgf", "--json"], commands);
    assert!(run.exits(0).records("saved").iter().all(|record| record["weights"] == "exact"));
    for ((sentence, expected), rec) in
        [("a y", 0.75 * 0.1), ("b y z", 0.25 * 0.8 * 0.5)].into_iter().zip(run.records("rec"))
    {
        assert!((probability(&folder.read("out.att"), sentence) - expected).abs() < 1e-6, "{sentence}");
        assert!((rec["total_probability"].as_f64().unwrap() - expected).abs() < 1e-6, "{rec}");
    }
    assert!(folder.read("out.fsg").contains(" 0.75 a\n") && folder.read("out.fsg").contains(" 0.9 x\n"));
}

#[test]
fn other_probabilities_are_estimated_and_said_to_be() {
    let folder = Folder::with(&[("g.pcfg", "S -> S 'b' [0.2] | 'a' [0.7] | 'c' [0.1]")]);
    let run = folder.pipe(&["g.pcfg", "--json"], "approx save out.att");
    assert_eq!(run.exits(0).has("estimated from").records("saved")[0]["weights"], "estimated");
    assert!((probability(&folder.read("out.att"), "a b") - 0.14).abs() < 0.01);
}
