//! A test that checks nothing says so.

use crate::support::{Folder, Run, json, project, text};

fn run(name: &str, corpus: &str) -> Run {
    let grammar = project("grammars/starter/grammar.prop");
    Folder::with(&[(name, corpus)]).run(&[&grammar, "--json", "-e", &format!("recfile {name}")])
}

#[test]
fn a_starred_line_with_an_unknown_word_is_vacuous() {
    let run =
        run("c.txt", "1 : a bird sings\n* a birds sings.\n* A bird sings\n0 : the cat chases a brid\n* a birds sing");
    assert_eq!(run.exits(0).has("`brid` in line 4").fields("summary", "vacuous"), ["3"]);
    assert_eq!(run.fields("warning", "line"), ["2"]);
    text("cfg", "S -> 'a'", "recfile -\n* b").has("0 failed, 1 vacuous");
}

#[test]
fn a_lone_mark_that_is_no_word_starts_a_comment() {
    let run = run("c.txt", "1 : a bird sings  % basic\n* a bird sings  # should fail\nthe cats sing # plain");
    assert_eq!(run.exits(1).fields("rec", "ok"), ["true", "false", "true"]);
    assert_eq!(run.fields("rec", "parses"), ["1"; 3]);
    let run = json("cfg", "S -> 'a' '%'", "recfile -\n1 : a % # per cent");
    assert_eq!(run.exits(0).fields("rec", "words"), [r#"["a","%"]"#]);
}

#[test]
fn tables_are_read_by_their_columns() {
    let tables = [
        (
            "c.csv",
            "id,sentence,grammatical\n1,a bird sings,yes\n2,a birds sing,no\n3,a bird sing,yes\n4,the cats sing,no",
        ),
        ("c.txt", "Acceptable?\tUtterance\n1\ta bird sings\n0\ta birds sing\nTRUE\ta bird sing\n*\tthe cats sing"),
        (
            "c.csv",
            "#;sentence id;text;parses\n1;7;a bird sings;1\n2;8;a birds sing;0\n3;9;a bird sing;2\n4;1;*the cats sing;",
        ),
        (
            "c.csv",
            "note,sentence,label\n\"two\nlines, \"\"x\"\"\",a bird sings,ok\n,a birds sing,bad\n,a bird sing,1\n,the cats sing,0",
        ),
        (
            "c.tsv",
            "\tsentence\tn\tjudgment\n0\ta bird sings\t5\ty\n1\ta birds sing\t6\tn\n2\ta bird sing\t7\ty\n3\tthe cats sing\t8\tn",
        ),
    ];
    for (name, table) in tables {
        let run = run(name, table);
        assert_eq!(run.exits(1).fields("rec", "ok"), ["true", "true", "false", "false"], "{table}");
        assert_eq!(run.fields("rec", "unknown"), ["[]"; 4], "{table}");
    }
}

#[test]
fn a_table_that_cannot_be_understood_is_an_error_that_says_why() {
    let tables = [
        ("c.csv", "nr,satz,gut\n1,a bird sings,ja", "no column of sentences"),
        ("c.txt", "nr,satz,gut\n1,a bird sings,ja", "no column of sentences"),
        ("c.csv", "1,a bird sings\n0,a birds sing", "no column of sentences"),
        ("c.tsv", "1\ta bird sings\tyes", "no column of sentences"),
        ("c.csv", "sentence,verdict\na bird sings,yes", "what to expect"),
        ("c.csv", "sentence_good,sentence_bad\na bird sings,a bird sing", "either `sentence_good`"),
        ("c.csv", "sentence,acceptability\na bird sings,6.5", "expected yes or no, found `6.5`"),
        ("c.csv", "count,sentence\n1,well, a bird sings", "3 cells"),
        ("c.csv", "count,sentence\n1,\"a bird sings\n1,a cat sings", "not closed"),
    ];
    for (name, table, cause) in tables {
        let run = run(name, table);
        assert!(run.exits(2).has(cause).records("rec").is_empty() && run.records("summary").is_empty(), "{table}");
    }
}

#[test]
fn a_run_with_nothing_to_check_says_so() {
    for (name, corpus) in [("c.txt", ""), ("c.txt", "# later\n\n"), ("c.csv", "sentence,count\n")] {
        assert_eq!(run(name, corpus).has("nothing was checked").records("warning").len(), 1);
    }
    text("cfg", "S -> 'a'", "approx recfile -").has("nothing was checked");
    text("cfg", "S -> 'a'", "recfile -\na").has("no line says what to expect");
    Folder::with(&[("s", "echo hello\n")]).run(&["--check", "-s", "s"]).has("nothing was checked");
}

#[test]
fn a_plain_corpus_has_only_sentences() {
    let run = json("cfg", "S -> '1' ':' '#'", "recfile --plain ; -\n1 : #;a comment\n; another\n# 1");
    assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "0"]);
}

#[test]
fn case_is_folded_beyond_english() {
    let grammar = "S -> 'içtim' | 'İstanbul' | 'kitabı' | 'Straße' | 'οδός' | 'sık' 'sik'";
    let run = json("cfg", grammar, "set case fold\nrecfile -\nistanbul\nİÇTİM\nKİTABI\nSTRASSE\nΟΔΌΣ\nSık Sik");
    assert_eq!(run.fields("rec", "parses"), ["1"; 6]);
}
