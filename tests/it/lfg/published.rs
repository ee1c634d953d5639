//! The thesis's templates and examples, and the Penn Treebank sample.

use std::collections::BTreeSet;

use super::{annotate, equations, positions, strings};
use crate::support::shared;

fn read(path: &str) -> String {
    std::fs::read_to_string(shared(path)).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn the_thesis_templates_load_with_their_defects_and_give_its_rules() {
    let run = annotate(&read("lfg/thesis.tpl"), &read("lfg/examples.trees"));
    let warned: BTreeSet<usize> =
        run.exits(0).fields("warning", "line").iter().map(|line| line.parse().unwrap()).collect();
    // As the README beside the templates lists them.
    let defects = [
        &[120, 243, 196, 202][..],
        &[50, 65, 66, 110, 99, 172, 226, 184, 197, 198, 217],
        &[31, 125, 124, 149, 167, 138, 227, 266, 85, 247],
        &[164, 171, 221, 165, 126, 205, 187, 188, 189],
        &[86, 104, 140, 139, 158, 254],
    ];
    assert_eq!(warned, defects.concat().into_iter().collect());

    let (annotations, table) = (run.records("annotation"), read("lfg/examples.expected.tsv"));
    let rows: Vec<Vec<&str>> =
        table.lines().map(|row| row.split('\t').collect()).filter(|row: &Vec<&str>| row[4] == "agrees").collect();
    assert_eq!(rows.len(), 82);
    for row in rows {
        let found = equations(&annotations[row[1].parse::<usize>().unwrap() - 1], row[2]);
        assert!(!found.is_empty() && found.iter().all(|equations| equations == row[3]), "{row:?}: {found:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_triples_of_a_connected_tree_link_all_its_words() {
    let text = read("treebank/wsj_0130-0149.mrg");
    let run = annotate("", &text);
    let count = |field: &str| run.exits(0).records("annotated")[0][field].as_f64().unwrap();
    println!("{}", run.records("annotated")[0]);
    assert!(count("connected") >= 0.98 * count("trees") && count("defaults") < 0.05 * count("daughters"));
    for annotation in run.records("annotation").iter().filter(|annotation| annotation["connected"] == true) {
        let (words, triples) = (strings(&annotation["words"]), positions(annotation));
        let mut linked: BTreeSet<usize> = triples.iter().take(1).map(|triple| triple.0).collect();
        for (head, _, dependent) in triples.iter().cycle().take(triples.len().pow(2)) {
            if linked.contains(head) || linked.contains(dependent) {
                linked.extend([head, dependent]);
            }
        }
        let is_word = |word: &&str| word.contains(char::is_alphanumeric) && !word.ends_with("B-");
        let is_linked = |position: usize| linked.contains(&position) || !is_word(&words[position]);
        assert!((0..words.len()).all(is_linked) || words.iter().copied().filter(is_word).count() == 1, "{words:?}");
    }
}
