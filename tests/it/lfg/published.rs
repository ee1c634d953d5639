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

type Span = std::ops::Range<usize>;

/// For each tree: its text without function tags and indices, and the span of each overt subject with that of its mother.
fn hidden(text: &str) -> Vec<(String, Vec<(Span, Span)>)> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let (mut trees, mut plain, mut subjects, mut position) = (Vec::new(), String::new(), Vec::new(), 0);
    // A label, where its words start, and the subjects among its daughters.
    let mut open: Vec<(&str, usize, Vec<Span>)> = Vec::new();
    for token in spaced.split_whitespace() {
        let mut kept = token;
        match (token, open.last_mut()) {
            ("(", _) => open.push(("", position, Vec::new())),
            (")", _) => {
                let (label, start, own) = open.pop().unwrap();
                subjects.extend(own.into_iter().map(|subject| (subject, start..position)));
                open.last_mut()
                    .filter(|_| label.contains("-SBJ") && start < position)
                    .into_iter()
                    .for_each(|mother| mother.2.push(start..position));
            }
            (_, Some((label, ..))) if label.is_empty() => {
                *label = token;
                kept = token.split(['-', '=']).next().filter(|name| !name.is_empty()).unwrap_or(token);
            }
            (_, Some(("-NONE-", ..))) => kept = token.split('-').next().unwrap(),
            _ => position += 1,
        }
        plain.extend([kept, " "]);
        if open.is_empty() {
            trees.push((std::mem::take(&mut plain) + "\n", std::mem::take(&mut subjects)));
            position = 0;
        }
    }
    trees
}

#[test]
#[ignore = "needs ../shared"]
fn held_out_trees_are_connected_and_their_subjects_are_found_without_tags() {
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

    let (trees, marked): (String, Vec<_>) = hidden(&text).into_iter().unzip();
    let annotations = annotate("", &trees).exits(0).records("annotation");
    assert_eq!(annotations.len(), marked.len());
    let [mut subjects, mut found, mut triples, mut right] = [0.0; 4];
    for (annotation, marked) in annotations.iter().zip(&marked) {
        let given: Vec<_> = positions(annotation).into_iter().filter(|triple| triple.1 == "SUBJ").collect();
        let fits = |(head, _, word): &(usize, String, usize), (subject, clause): &(Span, Span)| {
            subject.contains(word) && clause.contains(head) && !subject.contains(head)
        };
        (subjects, triples) = (subjects + marked.len() as f64, triples + given.len() as f64);
        found += marked.iter().filter(|subject| given.iter().any(|triple| fits(triple, subject))).count() as f64;
        right += given.iter().filter(|triple| marked.iter().any(|subject| fits(triple, subject))).count() as f64;
    }
    println!("{found} of {subjects} subjects found; {right} of {triples} SUBJ triples right");
    assert!(found >= 0.96 * subjects && right >= 0.96 * triples);
}
