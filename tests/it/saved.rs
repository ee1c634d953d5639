//! Files and sentences as people save and type them.

use crate::support::{Folder, json, project, text};

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(to_bytes).collect()
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    let windows_1252 = text.chars().map(|character| u8::try_from(character).unwrap()).collect();
    let retyped = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.trim_end().to_owned(),
        text.replace(' ', "\t"),
        text.replace(' ', "\u{a0}"),
        text.replace('\n', "  \n\n"),
        text.replace('é', "e\u{301}"),
    ];
    retyped
        .into_iter()
        .map(String::into_bytes)
        .chain([windows_1252, utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)])
        .collect()
}

#[test]
fn every_kind_of_file_reads_the_same_however_it_was_saved() {
    let grammars: [&[(&str, &str)]; 7] = [
        &[("g.prop", "% c\nstart s.\ncafé ---> n.\na, b ===> c if a:n, b:n, c:s.\n")],
        &[("g.fcfg", "# c\nS -> N[F=1] N\nN -> 'café'\n")],
        &[("g.pcfg", "# c\nS -> N N [1.0]\nN -> 'café' [1.0]\n")],
        &[("g.lfg", "# c\nS -> N: ^ F = !; N.\ncafé: N, ^ PRED = 'café'.\n")],
        &[("g.apsg", "% c\ns => n, n.\nn => 'café.\n")],
        &[("g.yap", "% c\ncategory S {};\ncategory N {};\nS {} -> `N {} N {};\n\"café\" : N {};\n")],
        &[("g.grm", "; c\nRule S -> N_1 N_2\n<N_1 f> = x\n"), ("g.lex", "\\w café\n\\c N\n\\f <f> = x\n")],
    ];
    for grammar in grammars {
        let others = [
            ("corpus", "# c\n1 : café café\n* café\ntest([café, café]).\n"),
            ("session", "# c\nrecfile corpus\nrec café café\n"),
        ];
        let files: Vec<(&str, Vec<Vec<u8>>)> =
            grammar.iter().chain(&others).map(|&(name, text)| (name, variants(text))).collect();
        for variant in 0..files[0].1.len() {
            let folder = Folder::with(&[]);
            files.iter().for_each(|(name, variants)| folder.write(name, &variants[variant]));
            let arguments: Vec<&str> = grammar.iter().map(|file| file.0).chain(["--json", "-s", "session"]).collect();
            assert_eq!(
                folder.run(&arguments).exits(0).fields("rec", "parses"),
                ["1", "0", "1", "1"],
                "{} variant {variant}",
                grammar[0].0
            );
        }
    }
}

#[test]
fn trees_templates_and_models_read_the_same_however_they_were_saved() {
    let folder = Folder::with(&[
        ("t.mrg", "( (S (NP-SBJ (NN café))\n  (VP (VBZ opens))) )\n"),
        ("t.tpl", "# c\nS:s > NP-A/café:n VP:v @ [s:^===v, s:^ WHO===n].\n"),
    ]);
    folder.write("gold", folder.pipe(&["--json"], "templates t.tpl\ntrain --save m t.mrg\nannotate t.mrg").stdout);
    let files = ["t.mrg", "t.tpl", "m", "gold"].map(|name| (name, variants(&folder.read(name))));
    // JSON has spaces only inside its strings, where another kind of space is other content.
    let respaces_json = |bytes: &[u8]| bytes.starts_with(b"{") && !bytes.contains(&b' ');
    for variant in 0..files[0].1.len() {
        let saved = files.iter().map(|(name, variants)| (name, &variants[variant]));
        saved.filter(|(_, bytes)| !respaces_json(bytes)).for_each(|(name, bytes)| folder.write(name, bytes));
        let run = folder.pipe(&["--json"], "templates t.tpl\nannotate t.mrg\nmodel m\nbest café opens\nevaluate gold");
        for kind in ["annotation", "best"] {
            assert_eq!(run.exits(0).fields(kind, "triples"), [r#"[[1,"WHO",0]]"#], "variant {variant}");
        }
        assert!(
            ["brackets", "annotations", "triples"]
                .iter()
                .all(|measure| run.records("evaluation")[0][measure]["f"] == 1.0)
        );
    }
}

#[test]
fn a_corpus_may_come_from_a_spreadsheet() {
    let sheets = [
        "count\tsentence\n1\ta , a\n*\ta\n\ta a\n",
        "Expected parses,Sentence,Note\n1,\"a , a\",fine\n,,\n0,a,\n,a a,\n",
        "\"sentence\";\"count\"\n\"a , a\";1\na;0\na a;\n",
    ];
    for sheet in sheets {
        let run = json("cfg", "S -> 'a' ',' 'a'", &format!("recfile -\n{sheet}"));
        assert_eq!(run.exits(0).fields("rec", "expected"), ["1", "0", "null"], "{sheet}");
    }
    let titled = Folder::with(&[("g.cfg", "S -> 'a'"), ("s.csv", "sep=;\nMy tests;\n;\ncount;sentence\n1.0;a\n")]);
    assert_eq!(titled.pipe(&["g.cfg", "--json"], "recfile s.csv").exits(0).fields("rec", "expected"), ["1"]);
    json("cfg", "S -> 'a'", "recfile -\n1\ta\n2\ta").exits(1);
    assert_eq!(
        json("cfg", "S -> 'a'", "recfile -\ncount,sentence\nmany,a").exits(2).places("error"),
        ["2:1 expected a count, found `many`"]
    );
}

#[test]
fn case_and_punctuation_are_pointed_out_and_can_be_forgiven() {
    let grammar = "S -> 'Kim' 'sleeps' | 'Kim' 'sleeps' '?'";
    text("cfg", grammar, "rec kim sleeps.").has("only as `Kim`").has("`set case fold`").has("`set tokens punctuation`");
    let run = json(
        "cfg",
        grammar,
        "set case fold\nrec KIM Sleeps\nrec kim sleeps.\nset tokens punctuation\nreload\nrec \"kim sleeps?\"\ndraw",
    );
    assert_eq!(run.exits(0).has("Kim  sleeps  ?").fields("rec", "parses"), ["1", "0", "1"]);
}

#[test]
fn a_file_in_another_notation_or_from_a_word_processor_is_named_as_such() {
    text("cfg", &std::fs::read_to_string(project("grammars/agreement.prop")).unwrap(), "")
        .exits(2)
        .has("--notation prop");
    text("prop", "S -> NP VP\n", "").exits(2).has("--notation nltk");
    text("cfg", "S → 'a'\nA -> ‘a’", "").exits(2).has("an arrow from a word processor").has("a curly quote");
}
