//! Large runs, and seeing where the work goes.

use assert_cmd::Command;

use crate::support::{Folder, PROGRAM, json, project, text};

#[test]
fn stats_counts_each_rules_work() {
    let grammar =
        "S -> N[NUM=?n] V[NUM=?n]\nS -> N[NUM=pl] V\nN[NUM=sg] -> 'it'\nV[NUM=sg] -> 'is'\nV[NUM=pl] -> 'are'";
    let run = json("fcfg", grammar, "stats it is\nrec it are\nstats");
    let work = |record: &serde_json::Value, line: u64| {
        let rule = record["rules"].as_array().unwrap().iter().find(|rule| rule["line"] == line).unwrap();
        let count = |field: &str| rule[field].as_u64().unwrap();
        (count("edges"), count("tried") - count("failed"), count("failed") + count("avoided"))
    };
    let records = run.exits(0).records("stats");
    assert_eq!([work(&records[0], 1), work(&records[0], 2)], [(1, 2, 0), (0, 0, 1)]);
    assert_eq!(work(&records[1], 1), (0, 1, 1));
    text("fcfg", grammar, "stats --time it is").has("for the chart").has("S -> N V");
}

#[test]
#[ignore = "needs GNU parallel"]
fn the_parts_of_a_run_under_gnu_parallel_add_up_to_the_whole() {
    let grammar = project("grammars/english.prop");
    let corpus =
        std::fs::read_to_string(project("grammars/english.txt")).unwrap().repeat(3) + "2 : the knights feast\n";
    let whole = Folder::with(&[]).pipe(&[&grammar, "--json", "-e", "recfile -"], &corpus);
    let arguments = [
        "--pipe",
        "--keep-order",
        "--block",
        "4k",
        "--quote",
        PROGRAM,
        &grammar,
        "--json",
        "--jobs",
        "1",
        "-e",
        "recfile -",
    ];
    let output = Command::new("parallel").args(arguments).write_stdin(corpus).output().unwrap();
    let parts = crate::support::Run::of(output);

    for field in ["words", "parses", "categories", "ok"] {
        assert_eq!(parts.fields("rec", field), whole.fields("rec", field));
    }
    assert!(parts.records("summary").len() > 3 && parts.status != 0);
    for field in ["sentences", "failed"] {
        let sum: u64 = parts.records("summary").iter().map(|summary| summary[field].as_u64().unwrap()).sum();
        assert_eq!(whole.fields("summary", field), [sum.to_string()]);
    }
}
