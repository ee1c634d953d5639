//! The grammars of the Grammar Matrix and eight large ones, against ACE's answers. PyDelphin judges the meanings.

use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;

use crate::support::{Folder, project, shared};

fn unpacked(archive: &str) -> (Folder, Vec<PathBuf>) {
    let folder = Folder::with(&[]);
    let status = Command::new("tar")
        .arg("xf")
        .arg(shared(&format!("delphin/{archive}.tar.xz")))
        .current_dir(folder.path(""))
        .status();
    assert!(status.unwrap().success());
    let entries = std::fs::read_dir(folder.path(archive)).unwrap().map(|entry| entry.unwrap().path());
    let grammars = entries.filter(|path| path.join("items.txt").exists()).collect();
    (folder, grammars)
}

/// Checks every count, and leaves the records beside the gold ones.
fn parse_items(folder: &Folder, grammar: &Path, shown: usize) {
    let configs = ["ace/my-config.tdl", "ace/config-small.tdl", "cmn/zhs/ace/config.tdl", "ace/config.tdl"];
    let config = configs.iter().map(|config| grammar.join(config)).find(|config| config.exists()).unwrap();
    let commands = format!("set shown {shown}\nrecfile '{}'", grammar.join("items.txt").display());
    let run = folder.pipe(&[config.to_str().unwrap(), "--json", "--jobs", "1"], &commands);
    let wrong: Vec<String> = run
        .records("rec")
        .iter()
        .filter(|rec| rec["ok"] != true)
        .map(|rec| format!("{} {}", rec["parses"], rec["words"]))
        .collect();
    assert!(run.status == 0 && !run.records("rec").is_empty(), "{}: {wrong:#?}\n{}", grammar.display(), run.stderr);
    std::fs::write(grammar.join("ours.jsonl"), run.stdout).unwrap();
}

fn judged(arguments: &[PathBuf]) -> String {
    let judge = Command::new("python3").arg(project("tests/judge_delphin.py")).args(arguments).output().unwrap();
    assert!(judge.status.success(), "{}", String::from_utf8_lossy(&judge.stderr));
    String::from_utf8(judge.stdout).unwrap()
}

#[test]
#[ignore = "needs ../shared and PyDelphin"]
fn every_matrix_grammar_gives_every_gold_count_and_meaning() {
    let (folder, grammars) = unpacked("matrix");
    grammars.par_iter().for_each(|grammar| parse_items(&folder, grammar, 100_000));
    assert_eq!((grammars.len(), judged(&grammars)), (415, String::new()));
}

#[test]
#[ignore = "needs ../shared and PyDelphin"]
fn the_large_grammars_give_aces_counts_and_meanings() {
    let (folder, grammars) = unpacked("grammars");
    grammars.par_iter().for_each(|grammar| parse_items(&folder, grammar, 10));
    assert_eq!((grammars.len(), judged(&grammars)), (8, String::new()));
}

#[test]
#[ignore = "needs ../shared and PyDelphin"]
fn real_profiles_are_matched_and_ours_are_read_by_pydelphin() {
    let (folder, _) = unpacked("matrix");
    for name in ["Finnish", "German", "adj-both-either-cop"] {
        let profiles = shared(&format!("delphin/profiles/{name}"));
        let command = format!("recfile --baseline '{profiles}/gold' --profile {name} '{profiles}/skeleton'");
        assert!(folder.pipe(&[&format!("matrix/{name}"), "--json"], &command).exits(0).records("change").is_empty());
        assert_eq!(judged(&["--profiles".into(), folder.path(name), format!("{profiles}/gold").into()]), "");
    }
    let other = format!("recfile --baseline '{0}/gold' '{0}/skeleton'", shared("delphin/profiles/German"));
    assert!(!folder.pipe(&["matrix/Finnish", "--json"], &other).exits(1).records("change").is_empty());
}
