//! Reading JSGF, and writing context-free grammars for it and for GBNF.

use std::process::Command;

use fastrand::Rng;

use crate::support::{Folder, Run, check_counts, json, project, shared};

const HEADER: &str = "#JSGF V1.0;\ngrammar g;\n";

#[test]
fn each_construct_means_what_the_specification_says() {
    let rules = r#"/** A <b>comment</b>. */ public <a> = x* y+ [z | <b>] {a \} tag}; // more
        <b> = "new york" | "\"" | <VOID> w | v <NULL> v | <g.c>; <c> = /1.5e1/ u | /0/ never | /2f/ <c> t;
        public <d> = 猫 | it's-a/b;"#;
    let cases = [(1, "y"), (1, "x x y y z"), (0, "x z"), (1, "y new york"), (1, "y \""), (0, "y w"), (1, "y v v")];
    let more = [(1, "y u t t"), (0, "y never"), (1, "猫"), (1, "it's-a/b"), (0, "u")];
    check_counts("jsgf", &format!("{HEADER}{rules}"), &[&cases[..], &more].concat());
    let weighted = json("jsgf", &format!("{HEADER}public <a> = /3/ x | /1/ y;"), "rec x");
    assert_eq!(weighted.fields("rec", "probability"), ["0.75"]);
}

#[test]
fn imports_find_public_rules_by_their_packages() {
    let folder = Folder::with(&[
        (
            "org/shop/main.gram",
            "#JSGF V1.0;\ngrammar org.shop.main;\nimport <org.sizes.*>;\nimport <colours.colour>;\n\
            public <order> = <size> <colours.colour> <org.sizes.unit> <thing>;\n<thing> = hat;",
        ),
        (
            "org/sizes.gram",
            "#JSGF V1.0;\ngrammar org.sizes;\npublic <size> = big | <thing>;\n<thing> = tiny;\npublic <unit> = <NULL>;",
        ),
        ("org/shop/colours.jsgf", "#JSGF V1.0;\ngrammar colours;\npublic <colour> = red;\npublic <size> = huge;"),
    ]);
    let run =
        folder.pipe(&["org/shop/main.gram", "--json"], "rec tiny red hat\nrec hat red hat\nrec huge red hat\nrec big");
    assert_eq!(run.fields("rec", "parses"), ["1", "0", "0", "0"]);
    folder.write("org/shop/bad.gram", "grammar org.shop.bad;\nimport <org.sizes.*>;\nimport <colours.*>;\nimport <gone.*>;\npublic <a> = <size> <org.sizes.thing>;");
    folder
        .run(&["org/shop/bad.gram", "-e", "halt"])
        .exits(2)
        .has("there is no grammar `gone`")
        .has("could be <org.sizes.size> or")
        .has("is private");
    folder.write("old.gram", b"#JSGF V1.0 ISO8859-5;\ngrammar old;\npublic <a> = \xd4\xd0;");
    assert_eq!(folder.pipe(&["old.gram", "--json"], "rec да").fields("rec", "parses"), ["1"]);
}

#[test]
fn grammars_of_one_name_keep_their_own_rules() {
    let commands = |verb: &str, thing: &str| format!("grammar commands;\npublic <s> = {verb} <x>;\n<x> = {thing};");
    let folder = Folder::with(&[
        ("main.gram", "grammar main;\npublic <s> = hello;"),
        ("b.gram", &commands("open", "door")),
        ("c.gram", &commands("play", "music")),
        ("user.gram", "grammar user;\npublic <u> = <commands.s>;"),
        ("one/top.gram", "grammar one;\npublic <t> = one <commands.s>;"),
        ("one/commands.gram", &commands("open", "door")),
        ("two/top.gram", "grammar two;\npublic <t> = two <commands.s>;"),
        ("two/commands.gram", &commands("play", "music")),
    ]);
    let run =
        folder.pipe(&["main.gram", "b.gram", "c.gram", "--json"], "rec open music\nrec open door\nrec play music");
    assert_eq!(run.fields("rec", "parses"), ["0", "1", "1"]);
    let run = folder.pipe(&["one/top.gram", "two/top.gram", "--json"], "rec two open door\nrec two play music");
    assert_eq!(run.fields("rec", "parses"), ["0", "1"]);
    folder.run(&["user.gram", "b.gram", "c.gram"]).exits(2).has("both b.gram and c.gram are the grammar `commands`");
}

#[test]
fn a_slip_that_could_pass_for_words_gets_a_warning() {
    for (rules, expected) in [
        ("public <a> = turn /10/ left;", "3:19 this weight is ignored"),
        ("public <a> = turn left | right/2/;", "3:26 `right/2/` is read as a word"),
        ("public <a> = turn left {l;\n<b> = right {r};", "3:24 this tag runs on into the next rule"),
        ("grammar h;\npublic <a> = turn left;", "3:9 a file is one grammar"),
    ] {
        let run = json("jsgf", &format!("{HEADER}{rules}"), "rec turn left");
        let found = run.exits(0).places("warning");
        assert!(found.len() == 1 && found[0].starts_with(expected), "{rules}: {found:?}");
        assert_eq!(run.fields("rec", "parses"), ["1"]);
    }
}

#[test]
fn every_mistake_has_its_place() {
    let rules = "public <a> = <numbr> | x;\n<number> = a | | b;\n<c> = /1/ a | b;\n<a> = x;\n<d> = (a;\n<e> = \"a;\n";
    let places = json("jsgf", &format!("{HEADER}{rules}"), "").exits(2).places("error");
    let starts: Vec<&str> = places.iter().map(|place| place.split(' ').next().unwrap()).collect();
    assert_eq!(starts, ["3:15", "4:16", "5:15", "6:2", "7:9", "8:7"], "{places:#?}");
}

/// With empty rules, cycles, and every kind of recursion.
fn random_grammar(random: &mut Rng) -> String {
    let symbols = ["A", "B", "C", "D", "'x'", "'y'", "'x y'"];
    let mut body = || {
        (0..[0, 1, 1, 2, 2, 2, 3][random.usize(..7)]).map(|_| symbols[random.usize(..7)]).collect::<Vec<_>>().join(" ")
    };
    ["A", "B", "C", "D"].map(|mother| format!("{mother} -> {} | {} | {}\n", body(), body(), body())).concat()
}

/// All strings of up to five words.
fn strings() -> String {
    let string = |length: u32, bits: u32| {
        (0..length).map(|bit| ["x", "y"][(bits >> bit & 1) as usize]).collect::<Vec<_>>().join(" ")
    };
    (1..=5).flat_map(|length| (0..1 << length).map(move |bits| string(length, bits) + "\n")).collect()
}

fn accepted(run: &Run) -> Vec<bool> {
    run.fields("rec", "parses").iter().map(|parses| parses != "0").collect()
}

#[test]
fn an_export_has_the_language_of_a_random_grammar() {
    let (folder, mut parsed) = (Folder::with(&[("strings", &strings())]), 0);
    for seed in 0..40 {
        let grammar = random_grammar(&mut Rng::with_seed(seed));
        folder.write("g.cfg", &grammar);
        let run = folder.pipe(
            &["g.cfg", "--json"],
            "recfile --count strings\nexport out.jsgf\nload out.jsgf\nrecfile --count strings",
        );
        let verdicts = accepted(run.exits(0));
        assert_eq!(verdicts[..62], verdicts[62..], "{grammar}\n{}", folder.read("out.jsgf"));
        parsed += verdicts[..62].iter().filter(|&&parses| parses).count();
    }
    assert!((300..2000).contains(&parsed), "{parsed}");
}

#[test]
fn features_are_instantiated_and_what_is_dropped_is_said() {
    let commands = "load grammars/agreement.prop\nexport a.cfg\nexport a.jsgf\nload a.cfg\nrecfile grammars/agreement.txt\n\
                    load a.jsgf\nrecfile grammars/agreement.txt\nload grammars/abc.prop\nexport b.gbnf";
    let run = Folder::with(&[]).pipe(&["--json"], commands);
    assert_eq!(run.exits(0).has("paths were dropped").fields("exported", "exact"), ["true", "true", "false"]);
}

#[test]
fn few_sentences_that_all_parse_prove_an_automaton_exact() {
    let grammar = "S[SEM=<?v(?n)>] -> N[SEM=?n] V[SEM=?v]\nN[SEM=<ana>] -> 'Ana'\nV[SEM=<\\x.dormir(x)>] -> 'duerme'";
    assert_eq!(json("fcfg", grammar, "approx").fields("approx", "exact"), ["true"]);
    let agreeing = "S -> A[F=?x] A[F=?x]\nA[F=a] -> 'a'\nA[F=b] -> 'b'";
    assert_eq!(json("fcfg", agreeing, "approx --drop F").fields("approx", "exact"), ["false"]);
}

/// What llguidance or PocketSphinx makes of each line.
pub fn judged(folder: &Folder, file: &str, lines: &str) -> Vec<bool> {
    let mut judge = Command::new("python3");
    judge.arg(project("tests/judge_speech.py")).arg(folder.path(file));
    let output = assert_cmd::Command::from_std(judge)
        .write_stdin(lines)
        .timeout(std::time::Duration::from_secs(100))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}\n{}",
        String::from_utf8_lossy(&output.stderr),
        &folder.read(file)[..200.min(folder.read(file).len())]
    );
    String::from_utf8(output.stdout).unwrap().lines().map(|line| line == "1").collect()
}

#[test]
#[ignore = "needs llguidance and PocketSphinx for Python"]
fn real_readers_find_the_language_of_random_grammars() {
    let (folder, mut read_by_sphinx) = (Folder::with(&[("strings", &strings())]), 0);
    for seed in 100..140 {
        let grammar = random_grammar(&mut Rng::with_seed(seed));
        folder.write("g.cfg", &grammar);
        let run = folder.pipe(&["g.cfg", "--json"], "recfile --count strings\nexport out.gbnf\nexport out.jsgf");
        assert_eq!(judged(&folder, "out.gbnf", &strings()), accepted(&run), "{grammar}\n{}", folder.read("out.gbnf"));
        if run.records("warning").iter().all(|warning| !warning.to_string().contains("PocketSphinx"))
            && accepted(&run).contains(&true)
        {
            assert_eq!(
                judged(&folder, "out.jsgf", &strings()),
                accepted(&run),
                "{grammar}\n{}",
                folder.read("out.jsgf")
            );
            read_by_sphinx += 1;
        }
    }
    assert!(read_by_sphinx >= 5, "{read_by_sphinx}");
}

#[test]
#[ignore = "needs ../shared, llguidance and PocketSphinx for Python"]
fn real_readers_take_what_once_failed_in_them() {
    let sixteen = "yes no thanks ".repeat(8);
    let cases = [
        ("jsgf-blowup.cfg", "a.jsgf", format!("{}\nyes\n", sixteen.trim()), [true, false]),
        ("sphinx-multiword.cfg", "a.fsg", "to new york\nto new\n".to_owned(), [true, false]),
        (
            "gbnf-multiword.grm gbnf-multiword.lex",
            "a.gbnf",
            "new shoes and new yams\nnew york\n".to_owned(),
            [true, true],
        ),
        ("gbnf-empty-language.cfg", "a.gbnf", "a\n\n".to_owned(), [false, false]),
    ];
    let folder = Folder::with(&[]);
    for (files, saved, lines, expected) in cases {
        let files: Vec<String> =
            files.split(' ').map(|file| format!("'{}'", shared(&format!("faults/speech/{file}")))).collect();
        let run = folder.pipe(&[], &format!("load {}\napprox save {saved}", files.join(" ")));
        assert!(!run.exits(0).stderr.contains("PocketSphinx"), "{}", run.stderr);
        assert_eq!(judged(&folder, saved, &lines), expected, "{files:?}");
    }
    folder
        .run(&[&shared("faults/speech/jsgf-quoted-word.cfg"), "-e", "approx save a.jsgf"])
        .has("never matches a quoted word");
}

#[test]
#[ignore = "needs ../shared and llguidance"]
fn large_grammars_keep_their_language_and_their_size() {
    for name in ["atis", "commandtalk"] {
        let (folder, source, corpus) =
            (Folder::with(&[]), shared(&format!("nltk/{name}.cfg")), shared(&format!("nltk/{name}_sentences.txt")));
        let commands = format!(
            "recfile --count '{corpus}'\nexport a.gbnf\nexport a.jsgf\nload a.jsgf\nrecfile --count '{corpus}'"
        );
        let run = folder.pipe(&[&source, "--json"], &commands);
        assert!(run.records("warning").iter().any(|warning| warning.to_string().contains("max_items_in_row")));
        let verdicts = accepted(&run);
        let (before, after) = verdicts.split_at(verdicts.len() / 2);
        assert!(before.len() > 90 && before == after, "{name}");
        for file in ["a.gbnf", "a.jsgf"] {
            assert!(folder.read(file).len() <= 3 * std::fs::read(&source).unwrap().len(), "{name} {file}");
        }
        let words = |record: &serde_json::Value| {
            record["words"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect::<Vec<_>>().join(" ")
        };
        let lines: String = run.records("rec")[..10].iter().map(|record| words(record) + "\n").collect();
        assert_eq!(judged(&folder, "a.gbnf", &lines), before[..10], "{name}");
    }
}
