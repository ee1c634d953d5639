//! `recfile`.

use crate::support::{Folder, json, text};

const PAIRS: &str = "S -> S S | 'a' | '#' | '%' | '*'";

#[test]
fn all_four_forms_mix_in_one_file() {
    let corpus = "# comment\n% comment\n\ntest([a,'a']).\ntest([a,\n  a]). % (two)\na a a\n2 : a a a\n1: # %\n1 : * a\n* a b\n*b";
    let run = json("cfg", PAIRS, &format!("recfile -\n{corpus}"));
    assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "1", "2", "2", "1", "1", "0", "0"]);
    assert_eq!(run.fields("rec", "expected"), ["null", "null", "null", "2", "1", "1", "0", "0"]);
    assert!(run.stdout.ends_with("{\"type\":\"summary\",\"sentences\":8,\"failed\":0,\"vacuous\":2,\"checked\":5}\n"));
}

#[test]
fn a_wrong_count_fails_the_run() {
    let run = json("cfg", PAIRS, "recfile --count -\n3 : a a a\n* a\n1 : a");
    assert_eq!(run.exits(1).fields("rec", "ok"), ["false", "false", "true"]);
    assert_eq!(run.fields("rec", "categories"), ["null"; 3]);
    assert_eq!(run.fields("summary", "failed"), ["2"]);
    text("cfg", PAIRS, "recfile -\n3 : a a a\n1 : b")
        .exits(1)
        .has("FAIL  a a a")
        .has("(unknown: b)")
        .has("2 sentences, 2 failed");
}

#[test]
fn a_limit_or_a_malformed_line_does_not_stop_the_run() {
    let run = json("cfg", PAIRS, "set max-words 2\nrecfile -\na a a\ntest([a a]).\n1 : a");
    assert_eq!(run.exits(2).fields("rec", "parses"), ["null", "1"]);
    assert_eq!(run.fields("error", "column")[1], "9");
}

#[test]
fn the_output_is_the_same_for_any_number_of_jobs() {
    let corpus: String = (0..3_000).map(|line| "a ".repeat(1 + line * 7 % 9) + "\n").collect();
    let folder = Folder::with(&[("g.cfg", PAIRS), ("corpus", &corpus)]);
    let run = |jobs| folder.run(&["g.cfg", "--json", "--jobs", jobs, "-e", "recfile corpus"]).stdout;
    assert_eq!(run("1").lines().count(), 3_001);
    assert!(run("1") == run("4"));
}
