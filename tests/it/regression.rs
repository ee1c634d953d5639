//! Baselines, JUnit files, watching and coverage.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::{Folder, PROGRAM, Run, json, project, text};

/// Saves a baseline with one grammar, and compares another with it.
fn compare(extension: &str, before: &str, after: &str, corpus: &str) -> Run {
    let name = format!("g.{extension}");
    let folder = Folder::with(&[(&name, before), ("corpus", corpus)]);
    folder.run(&[&name, "-e", "recfile --save-baseline base corpus"]).exits(0);
    folder.write(&name, after);
    folder.pipe(&[&name, "--json"], "recfile --count --baseline base corpus")
}

#[test]
fn each_kind_of_difference_is_told_apart() {
    let before = "S -> 'lost' | 'same' | A | L 'c'\nA -> 'twice'\nL -> 'a' 'b'";
    let after = "S -> 'gained' | 'same' | A | 'twice' | 'a' R\nA -> 'twice'\nR -> 'b' 'c'";
    let run = compare("cfg", before, after, "lost\nsame\ngained\ntwice\na b c\nnever");
    assert_eq!(run.exits(1).fields("change", "kind"), [r#""lost""#, r#""gained""#, r#""count""#, r#""structure""#]);
    assert_eq!(run.fields("change", "line"), ["1", "3", "4", "5"]);
    assert_eq!(run.fields("change", "after"), ["0", "1", "2", "1"]);
    assert_eq!(run.fields("change", "phrases_gained")[3], r#"[[1,3,"R"]]"#);
    assert_eq!(run.fields("change", "phrases_lost")[3], r#"[[0,2,"L"]]"#);
}

#[test]
fn structure_is_more_than_the_set_of_phrases() {
    let chain = |upper: &str, lower: &str| format!("S -> {upper}\n{upper} -> {lower}\n{lower} -> W\nW -> 'w'");
    let meaning = |first: &str| format!("S[A=?x, B=?{first}] -> 'w' 'w'");
    for run in
        [compare("cfg", &chain("A", "B"), &chain("B", "A"), "w"), compare("fcfg", &meaning("x"), &meaning("y"), "w w")]
    {
        assert_eq!(run.exits(1).fields("baseline", "structure"), ["1"]);
    }
}

#[test]
fn the_order_of_clauses_and_features_is_no_difference() {
    let lines = [
        "S[N=?n, T=[P=a, Q=b]] -> S[N=?n] S",
        "S[N=?n] -> A[N=?n] E",
        "S[N=pl] -> A[N=pl] E",
        "S -> C 'c'",
        "C -> C | 'c'",
        "A[N=pl] -> 'a'",
        "A -> 'a'",
        "E ->",
    ];
    let corpus = format!("a\na a a\n{}\nc c", "a ".repeat(30));
    let reversed: Vec<&str> = lines.into_iter().rev().collect();
    let after = format!("\n%start S\n{}", reversed.join("\n").replace("P=a, Q=b", "Q=b, P=a"));
    let run = compare("fcfg", &lines.join("\n"), &after, &corpus);
    assert!(run.exits(0).records("change").is_empty() && run.fields("rec", "parses")[3] == r#""infinite""#);
}

#[test]
fn a_baseline_of_version_1_opens_and_still_matches() {
    let fixture = |name: &str| project(&format!("tests/fixtures/baseline/{name}"));
    let folder = Folder::with(&[("other", "the knights feast\nthe sheep feasted")]);
    let against = |corpus: &str| {
        let command = format!("recfile --failures --baseline '{}' '{corpus}'", fixture("version-1.jsonl"));
        folder.run(&[&fixture("grammar.prop"), "-e", &command])
    };
    assert_eq!(against(&fixture("corpus.txt")).exits(0).stdout.rsplit_once(": ").unwrap().1.trim(), "no differences");
    against("other").exits(0).has("added      the sheep feasted").has("removed    a knights feast");
}

#[test]
fn a_damaged_baseline_is_an_error_with_a_place() {
    let folder = Folder::with(&[("g.cfg", "S -> 'é'"), ("corpus", "é\né é")]);
    folder.run(&["g.cfg", "-e", "recfile --save-baseline base corpus"]).exits(0);
    let good = folder.read("base");
    let cases = [
        (String::new(), 1, "not a baseline"),
        (good.replace("\"version\":1", "\"version\":2"), 1, "version 2"),
        (good.lines().take(2).collect::<Vec<_>>().join("\n"), 1, "1 of its 2 sentences"),
        (good[..good.len() - 9].to_owned(), 3, "not JSON"),
        (good.replace("[0,1,", "[0,7,"), 2, "`phrases`"),
        (good.replace("\"parses\":\"0\"", "\"parses\":\"é\""), 3, "`parses`"),
    ];
    for (damaged, line, message) in cases {
        folder.write("base", damaged);
        let errors = folder
            .run(&["g.cfg", "--json", "-e", "recfile --baseline base corpus"])
            .exits(2)
            .has(message)
            .records("error");
        assert!(errors[0]["file"] == "base" && errors[0]["line"] == line && errors[0]["column"].is_u64(), "{errors:?}");
    }
}

#[test]
fn a_corpus_is_not_overwritten() {
    let folder = Folder::with(&[("g.cfg", "S -> 'a'"), ("corpus", "a"), ("other", "a")]);
    for command in ["recfile --save-baseline corpus other", "recfile --junit corpus corpus"] {
        folder.run(&["g.cfg", "-e", command]).exits(2).has("will not be overwritten");
    }
    assert_eq!(folder.read("corpus"), "a");
}

#[test]
fn a_junit_file_has_a_case_for_each_line() {
    let folder = Folder::with(&[("g.cfg", "S -> 'a' | '<&\">'"), ("corpus", "1 : a\n2 : <&\">\nb\ntest([a a]).")]);
    folder.run(&["g.cfg", "-e", "recfile --save-baseline base corpus"]);
    folder.write("g.cfg", "S -> 'a' | '<&\">' | 'b'");
    folder.run(&["g.cfg", "-e", "recfile --baseline base --junit run.xml corpus"]).exits(2);
    let xml = folder.read("run.xml");
    for part in [
        r#"<testsuite name="corpus" tests="4" failures="2" errors="1">"#,
        r#"name="a" file="corpus" line="1"/>"#,
        r#"name="&lt;&amp;&quot;&gt;" file="corpus" line="2"><failure message="1 parse, but 2 expected"/>"#,
        r#"line="3"><failure message="against the baseline, gained: 0 → 1 parse"/>"#,
        r#"line="4"><error "#,
    ] {
        assert!(xml.contains(part), "no {part} in {xml}");
    }
}

#[test]
fn watching_follows_included_files_and_the_corpus_and_survives_an_error() {
    let folder = Folder::with(&[("g.prop", "include 'words.prop'."), ("words.prop", "a ---> x."), ("corpus", "1 : b")]);
    let mut child = Command::new(PROGRAM)
        .current_dir(folder.path(""))
        .args(["g.prop", "--json", "-e", "recfile --failures --watch corpus"])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (sender, lines) = std::sync::mpsc::channel();
    let stdout = BufReader::new(child.stdout.take().unwrap());
    std::thread::spawn(move || stdout.lines().try_for_each(|line| sender.send(line.unwrap())));
    let sees = |wanted: &str| {
        std::iter::from_fn(|| lines.recv_timeout(Duration::from_secs(60)).ok()).any(|line| line.contains(wanted))
    };
    let edits = [
        ("words.prop", "b ---> ", r#""type":"error""#),
        ("words.prop", "b ---> (x).", r#""sentences":1,"failed":0"#),
        ("corpus", "1 : b\n* b", r#""sentences":2,"failed":1"#),
    ];
    let has_followed = sees(r#""sentences":1,"failed":1"#)
        && edits.into_iter().all(|(file, content, wanted)| {
            folder.write(file, content);
            sees(wanted)
        });
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(has_followed);
    text("cfg", "S -> 'a'", "recfile --watch -").exits(2).has("cannot be watched");
}

#[test]
fn coverage_counts_only_what_is_in_a_parse() {
    let grammar = "S -> N V | V\nNP -> N\nN -> 'we' | 'fish'\nV -> 'fish' | 'swim'";
    let run = json("cfg", grammar, "coverage -\nwe fish\nswim we\nwug");
    assert_eq!(run.exits(0).fields("unused", "name"), [r#""fish""#, r#""swim""#, r#""S -> V""#, r#""NP -> N""#]);
    assert_eq!(run.fields("unused", "line"), ["3", "4", "1", "2"]);
    assert_eq!([run.fields("coverage", "rules_used"), run.fields("coverage", "entries_used")], [["1"], ["2"]]);
    text("prop", "start n.\nfish ---> n ; v.", "coverage -\nfish").has("2  fish (1 of 2 readings)").has("1 of 2 (50%)");
}
