//! The project's own grammars and tours.

use std::path::PathBuf;

use crate::support::{Folder, json_on_file, project};

fn files_in(folder: &str) -> Vec<PathBuf> {
    let files: Vec<PathBuf> = std::fs::read_dir(project(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .collect();
    assert!(!files.is_empty());
    files
}

#[test]
fn each_grammar_loads_without_warning_and_passes_its_corpus() {
    for grammar in files_in("grammars").iter().filter(|path| path.extension().unwrap() != "txt") {
        let corpus = grammar.with_extension("txt");
        let run = json_on_file(
            grammar.to_str().unwrap(),
            &format!("recfile '{0}'\nset subsumption off\nrecfile '{0}'", corpus.display()),
        );
        assert_eq!(run.exits(0).fields("summary", "failed"), ["0", "0"]);
        assert!(run.records("warning").is_empty() && run.records("rec").len() > 10, "{}", run.stderr);
    }
}

#[test]
fn the_pc_patr_example_passes_its_corpus() {
    let commands = "replay grammars/patr/spanish.tak\nrecfile grammars/patr/spanish.txt\nlint";
    assert_eq!(Folder::with(&[]).pipe(&["--json"], commands).exits(0).fields("lint", "warnings"), ["0"]);
}

#[test]
fn the_tours_print_what_they_show() {
    for session in files_in("sessions") {
        let run = Folder::with(&[]).run(&["--check", "--json", "-s", session.to_str().unwrap()]);
        assert_ne!(run.exits(0).fields("transcript", "checked"), ["0"]);
    }
}
