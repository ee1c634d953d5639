//! Transducers, lexc files and tables beside a grammar.

use std::collections::BTreeSet;
use std::io::{Seek, Write};
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Folder, Run, project};

const VERBS: &str = "Multichar_Symbols +V +Pres +Past +Fut\nLEXICON Root\ncant Verb ;\nbail Verb ;\nLEXICON Verb\n\
                     +V+Pres:a # ;\n+V+Pres:e # ;\n+V+Past:ó # ;\n+V+Fut:ará # ;\n";
const RULES: &str = "S -> 'ella' V\nV -> Stem '+V' '+Pres' | Stem '+V' '+Past'\nStem -> 'cant'\n";
const KNOWS_NO_WORD: &str = "1:1 this file knows no word: no path with a letter leads from its start to an end";
const LATIN: [&str; 2] = ["grammars/latin/latin.fcfg", "grammars/latin/latin.lexc"];

fn run(files: &[(&str, &str)], commands: &str) -> Run {
    let arguments: Vec<&str> = files.iter().map(|(name, _)| *name).chain(["--json"]).collect();
    Folder::with(files).pipe(&arguments, commands)
}

fn verbs(rules: &str, commands: &str) -> Run {
    run(&[("g.cfg", rules), ("m.lexc", VERBS)], commands)
}

fn latin(commands: &str) -> Run {
    Folder::with(&[]).pipe(&[LATIN[0], LATIN[1], "--json"], commands)
}

/// `form analysis` for each analysis that `lex` has shown.
fn analyses(run: &Run) -> Vec<String> {
    let text = |record: &Value, field: &str| record[field].as_str().unwrap().to_owned();
    run.records("analysis").iter().map(|record| text(record, "word") + " " + &text(record, "analysis")).collect()
}

fn sentences(run: &Run) -> Vec<String> {
    let words = |record: &Value| serde_json::from_value::<Vec<String>>(record["words"].clone()).unwrap().join(" ");
    run.records("sentence").iter().map(words).collect()
}

#[test]
fn ordinary_rules_of_each_notation_join_the_parts() {
    let grammars: [&[(&str, &str)]; 3] = [
        &[("g.cfg", RULES)],
        &[("g.pl", "s --> [ella], v.\nv --> [cant], ['+V'], ['+Pres'].\n")],
        &[
            ("g.grm", "Rule S -> N V\nRule V -> Stem Pos Tense\n"),
            ("g.lex", "\\w ella\n\\c N\n\\w cant\n\\c Stem\n\\w +V\n\\c Pos\n\\w +Pres\n\\c Tense\n"),
        ],
    ];
    for grammar in grammars {
        let commands = "rec ella canta\nrec ella cantará\nset parser staged\nrecfile -\n1 : ella cante\n* canta ella\n";
        let run = run(&[grammar, &[("m.lexc", VERBS)]].concat(), commands);
        assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "0", "1", "0"], "{grammar:?}");
        assert_eq!(run.records("rec")[0]["words"], json!(["ella", "canta"]));
    }
}

#[test]
fn each_tools_att_is_read_from_its_surface_side() {
    let foma = "0\t1\tg\tw\n1\t2\to\te\n2\t3\t+V\tn\n3\t4\t@0@\tt\n4\n";
    let inverted = "0\t1\tw\tg\t0.5\n1\t2\te\to\t0\n2\t3\tn\t@_EPSILON_SYMBOL_@\t0\n3\t4\tt\t+V\t0\n4\t1.0\n";
    let spelt_out = "0 1 g w\n1 2 o e\n2 3 + n\n3 4 V t\n4\n";
    for att in [foma, inverted, spelt_out] {
        let run = run(&[("g.cfg", "S -> 'go' '+V'\n"), ("m.att", att)], "rec went\nlex went");
        assert_eq!(run.exits(0).fields("rec", "parses"), ["1"], "{att}");
        assert_eq!(analyses(&run), ["went go+V"]);
    }
    let run = run(&[("g.cfg", "S -> 'a'\n"), ("m.att", "0\t1\ta\tb\n1\n")], "rec b\nset surface left\nrec b\nlex a");
    assert_eq!(run.fields("rec", "parses"), ["1", "0"]);
    assert_eq!(analyses(&run), ["a b"]);
}

#[test]
fn lttoolbox_has_sections_joined_words_and_forms_with_spaces() {
    let arcs = |pairs: &str| {
        let pairs: Vec<&str> = pairs.split('|').collect();
        let arc = |(state, pair): (usize, &&str)| {
            format!("{state}\t{}\t{}\t0.000000\t\n", state + 1, pair.replace(':', "\t"))
        };
        pairs.iter().enumerate().map(arc).collect::<String>() + &format!("{}\t0.000000\n", pairs.len())
    };
    let att = [arcs("a:a|l:<pr>|ε:+|ε:e|ε:l|ε:<det>"), arcs("x:x| : |y:y|ε:<n>")].join("--\n");
    let grammar = "PP -> P NP\nNP -> Det N\nP -> 'a' '<pr>'\nDet -> 'el' '<det>'\nN -> 'x y' '<n>'\n";
    let commands = "rec al x y\ntree\nrec al x\ngenerate --all\napprox rec al x y\napprox rec al x";
    let run = run(&[("g.cfg", grammar), ("m.att", &att)], commands);
    assert_eq!(run.exits(0).fields("rec", "unknown"), ["[]", r#"["x"]"#]);
    let noun = &run.records("tree")[0]["root"]["children"][1]["children"][1];
    assert_eq!((&noun["span"], &noun["children"][0]["word"]), (&json!([1, 3]), &json!("x y")));
    assert_eq!(sentences(&run), ["al x y"]);
    assert_eq!(run.fields("accept", "accepted"), ["true", "false"]);
}

#[test]
fn weights_order_the_analyses_and_equal_ones_count_once() {
    let att = "0\t1\t+B\tx\t2\n0\t1\t+A\tx\t1\n0\t2\t+B\tx\t3\n1\n2\n";
    let run = run(&[("g.cfg", "S -> '+A' | '+B'\nS -> 'x'\n"), ("m.att", att)], "lex x\nrec x");
    assert_eq!(analyses(&run), ["x +A", "x +B"]);
    assert_eq!(run.fields("rec", "parses"), ["3"]);
}

#[test]
fn a_guesser_takes_any_letters_in_both_directions() {
    let att = "0\t0\t@_IDENTITY_SYMBOL_@\t@_IDENTITY_SYMBOL_@\n0\t0\ts\ts\n0\t1\t+Pl\ts\n1\n";
    let run = run(&[("g.cfg", "S -> 'sas' '+Pl'\n"), ("m.att", att)], "lex жs\ngenerate --all");
    assert_eq!(analyses(&run), ["жs ж+Pl"]);
    assert_eq!(sentences(&run), ["sass", "sas s"]);
}

#[test]
fn only_a_cycle_that_gives_endless_analyses_reaches_the_limit() {
    let att = "0\t1\ta\ta\n1\t1\t+X\t@0@\n1\n0\t2\tb\tb\n2\t2\t@0@\t@0@\n2\t3\t+X\t@0@\n3\n";
    let run = run(&[("g.cfg", "S -> 'b' '+X'\n"), ("m.att", att)], "why a\ngenerate 2\nrecfile -\nb\nab\na\nb\n");
    assert_eq!(run.exits(2).has("max-analyses").fields("rec", "parses"), ["1", "0", "null", "1"]);
    assert_eq!(sentences(&run), ["b"]);
}

#[test]
fn a_transducer_with_too_many_paths_stops() {
    let steps = |symbols: [&str; 2]| {
        let arcs = (0..60).flat_map(|state| symbols.map(|symbol| format!("{state}\t{}\t{symbol}\t@0@\n", state + 1)));
        arcs.collect::<String>() + "60\t61\ta\ta\n61\n"
    };
    let commands = "set max-analyses 20\nrec a\nrec b";
    let endless = run(&[("g.cfg", "S -> 'a'\n"), ("m.att", &steps(["+X", "+Y"]))], commands);
    assert_eq!(endless.exits(2).has("max-analyses").fields("rec", "parses"), ["null", "0"]);
    // Paths that part and meet again are followed once.
    let alike = run(&[("g.cfg", "S -> 'a'\n"), ("m.att", &steps(["@0@", "@0@"]))], "lex a\nlex b");
    assert_eq!(analyses(&alike), ["a a"]);
}

/// The analyses of some words, and the warnings of the load.
fn looked_up(name: &str, text: &str, words: &str) -> (Vec<String>, Vec<String>) {
    let commands: String = words.split(' ').map(|word| format!("lex {word}\n")).collect();
    let run = run(&[("g.cfg", "S -> 'zz'\n"), (name, text)], &commands);
    (analyses(&run), run.places("warning").into_iter().filter(|warning| !warning.contains("unknown word")).collect())
}

#[test]
fn lexc_is_read_as_hfst_reads_it() {
    let flags = "Multichar_Symbols @P.x.a@ @R.x.a@\nLEXICON Root\n@P.x.a@:0 A ;\n0:@P.x.a@ B ;\n\
                 LEXICON A\na@R.x.a@ # ;\nLEXICON B\nb@R.x.a@ # ;\n";
    let defined = "Definitions\nV = a | e ; ! vowels\nLEXICON Root\n< [? - V] V+ %+N:0 > # \"weight: 2\" ;\n";
    let cases: [(&str, &str, &[&str], &str); 7] = [
        ("LEXICON Root\nN ;\nLexicon N\ncat # ;\nLexicon # ;\n", "cat Lexicon", &["cat cat", "Lexicon Lexicon"], ""),
        ("LEXICON Root\ncat # ;\ndog Missing ;\n", "cat dog", &["cat cat"], "3:5 there is no `LEXICON Missing`"),
        ("LEXICON Root\n<[0|1|2]+> # ;\n", "12 10", &["12 12"], ""),
        (defined, "жae aa t", &["жae жae+N"], ""),
        ("LEXICON Root\n< {go}:{went} (s) > N\"gloss\";\nLEXICON N\n# ;\n", "wents", &["wents gos"], ""),
        (flags, "a b", &["b b"], "3:1 1 entry has a flag only in the analysis"),
        ("LEXICON Root\n@P.a.b@x # ;\ny # ;\n", "x y", &["y y"], "2:1 the flag `@P.a.b@` is not declared"),
    ];
    for (lexc, words, expected, warning) in cases {
        let (found, warnings) = looked_up("m.lexc", lexc, words);
        assert_eq!(found, expected, "{lexc}");
        assert!(
            warnings.len() == usize::from(!warning.is_empty()) && warnings.concat().starts_with(warning),
            "{warnings:?}"
        );
    }
    let digraph = run(&[("m.lexc", "Multichar_Symbols +N ng\nLEXICON Root\nsang+N:saN # ;\n")], "lex saN");
    assert_eq!(digraph.records("analysis")[0]["parts"], json!(["sang", "+N"]));
    let root_last =
        [("a.lexc", "LEXICON N\ncat@P.a.b@ # ;\n"), ("root.lexc", "Multichar_Symbols @P.a.b@\nLEXICON Root\nN ;\n")];
    assert_eq!(analyses(&run(&root_last, "lex cat")), ["cat cat"]);
}

#[test]
fn what_att_leaves_unsaid_is_worked_out() {
    let union = "5 0 <eps> <eps>\n5 2 <eps> <eps>\n0 1 a a\n1\n2 3 b b\n3 4 +N <eps>\n4\n";
    let glossed = "0\t1\tb\ta\n1\t2\t-\t-mi\n2\t3\tL\t@0@\n3\n";
    let cases: [(&str, &str, &[&str], &str); 7] = [
        (union, "a b", &["a a", "b b+N"], ""),
        ("1\t2\t+N\t@0@\n0\t1\ta\ta\n2\n", "a", &["a a+N"], ""),
        ("0 1 a 0.5\n1 2 b\n1 Infinity\n2 1.5\n", "a ab", &["ab ab"], ""),
        ("0 1 a a\n1 2 +N <EPS>\n2 3 +Sg eps\n3\n", "a", &["a a+N+Sg"], ""),
        ("0 1 a a\n1 2 +N 0\n2\n", "a", &["a a+N"], "1:1 `0` is taken for the empty symbol"),
        ("0 1 97 97\n1\n", "a", &[], "1:1 every symbol here is a number"),
        (glossed, "a-mi", &["a-mi b-L"], "1:1 the forms are guessed to be on the right side, which has `a-mi`"),
    ];
    for (att, words, expected, warning) in cases {
        let (found, warnings) = looked_up("m.att", att, words);
        assert_eq!(found, expected, "{att}");
        assert!(
            warnings.len() == usize::from(!warning.is_empty()) && warnings.concat().starts_with(warning),
            "{warnings:?}"
        );
    }
    Folder::with(&[("m.att", union)]).pipe(&["m.att"], "").has("with its forms on the right");
}

#[test]
fn a_table_may_have_quotes_and_a_header() {
    for table in ["\"cat\"\t\"cats\"\t\"N;PL\"\n", "Form\tTags\tLemma\ncats\tN;PL\tcat\n"] {
        assert_eq!(looked_up("m.tsv", table, "cats Form").0, ["cats cat;N;PL"]);
    }
}

#[test]
fn a_table_gives_its_tags_as_written() {
    let table = "sing\tsang\tV;PST\n\nsing\tsings\tV;PRS;3;SG\nring\trang\tV;PST\n";
    for name in ["eng", "eng.tsv"] {
        let grammar = "S -> '*stem*' 'V' 'PST'\n";
        let run = run(&[("g.cfg", grammar), (name, table)], "rec sang\nrec sings\nlex sings\ngenerate --all");
        assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "0"]);
        assert_eq!(analyses(&run), ["sings sing;V;PRS;3;SG"]);
        assert_eq!(sentences(&run), ["rang", "sang"]);
    }
}

#[test]
fn mistakes_have_a_place() {
    for (name, text, wanted) in [
        ("m.lexc", "LEXICON Root\ncat #\ndog # ;\n", "2:5 expected `;` after this"),
        ("m.lexc", "LEXICON Root\n< a -> b > # ;\n", "2:5 the operator `->` cannot be read here"),
        ("m.lexc", "LEXICON Root\n< [ a > # ;\n", "2:7 expected `]`"),
        ("m.lexc", "LEXICON Root\n<a # ;\n", "2:1 this regular expression has no `>`"),
        ("m.lexc", "LEXICON Root\ncat Nuon ;\nLEXICON Noun\n# ;\n", KNOWS_NO_WORD),
        ("m.att", "0\t1\ta\tb\n1\tInfinity\n", KNOWS_NO_WORD),
        ("m.att", "0\t1\ta\tb\n2\n", KNOWS_NO_WORD),
        ("m.tsv", "lemma\tform\ttags\n", KNOWS_NO_WORD),
        ("m.att", "0\t1\ta\tb\n1\tx\ta\tb\n1\n", "2:3 expected the number of a state"),
        ("m.att", "0\t1\ta\tb\theavy\n1\n", "1:9 expected a weight"),
        ("m.tsv", "a\tb\tN\nc\td\n", "2:1 expected a lemma, a form and tags, with tabs between"),
    ] {
        assert_eq!(run(&[("g.cfg", RULES), (name, text)], "").exits(2).places("error"), [wanted]);
    }
}

#[test]
fn open_classes_serve_only_what_is_not_listed() {
    let rules = "S -> Known | Guessed | Number\nKnown -> 'cant' '+V' '+Pres'\nGuessed -> '*stem*' '+V' '+Pres'\n\
                 Number -> '*number*'\n";
    let run = verbs(rules, "rec canta\nrec baila\ntree --parts\nrec 3.5\nrec bail\napprox");
    assert_eq!(run.fields("rec", "parses"), ["1", "1", "1", "0"]);
    assert_eq!(run.records("tree")[0]["root"]["children"][0]["children"][0]["word"], "bail");
    run.exits(2).has("too many forms");
    assert_eq!(crate::support::json("cfg", "S -> '*number*' 'kg'\n", "rec 12 kg").fields("rec", "parses"), ["1"]);
}

#[test]
fn trees_show_whole_words_unless_asked() {
    let run = verbs(RULES, "rec ella canta\ntree\ntree --parts");
    let leaves = |tree: &Value| -> Vec<String> {
        let leaves = tree["root"]["children"][1]["children"].as_array().unwrap();
        leaves.iter().map(|leaf| format!("{} {}", leaf["word"].as_str().unwrap(), leaf["span"])).collect()
    };
    let trees = run.records("tree");
    assert_eq!(leaves(&trees[0]), ["canta [1,2]"]);
    assert_eq!(leaves(&trees[1]), ["cant [1,2]", "+V [1,2]", "+Pres [1,2]"]);
}

#[test]
fn generate_next_and_approx_have_forms() {
    let all = ["ella canta", "ella cante", "ella cantó"];
    assert_eq!(sentences(&verbs(RULES, "generate --all")), all);
    assert_eq!(BTreeSet::from_iter(sentences(&verbs(RULES, "generate 9"))), all.map(str::to_owned).into());
    let run = verbs(RULES, "next ella\napprox next ella\napprox\nnext ella canta");
    assert_eq!(run.fields("next", "words"), [r#"["canta","cante","cantó"]"#, r#"["canta","cante","cantó"]"#, "[]"]);
    assert_eq!(run.fields("approx", "transitions"), ["4"]);
}

#[test]
fn why_tells_the_kinds_of_failure_apart() {
    let run = verbs(
        "S -> 'ella' 'cant' '+V' '+Pres' | 'ayer' 'cant' '+V' '+Past'\n",
        "why ella cantta\nwhy ella baila\nwhy ayer canta",
    );
    let findings: Vec<Value> = run.records("why").iter().map(|why| why["findings"][0].clone()).collect();
    assert_eq!((&findings[0]["kind"], &findings[0]["near"][0]), (&json!("unknown-word"), &json!("canta")));
    assert_eq!(findings[1]["analyses"], json!([{"analysis": "bail+V+Pres", "missing": ["bail"]}]));
    assert_eq!((&findings[2]["kind"], &findings[2]["form"]), (&json!("other-form"), &json!("cantó")));
    Folder::with(&[]).pipe(&LATIN, "why puella rosam amant").has(r#"With "amat" for "amant" it parses."#);
}

#[test]
fn lint_compares_the_tags() {
    let run = verbs(&RULES.replace("+Past", "+Psat"), "lint");
    run.has("no rule or entry takes the tag `+Fut`").has("no analysis has the tag `+Psat`");
}

#[test]
fn the_latin_example_passes_and_all_that_it_generates_parses() {
    let run = latin("recfile grammars/latin/latin.txt\nlint\ngenerate 40 --max-words 4");
    assert_eq!(run.exits(0).fields("lint", "warnings"), ["0"]);
    let generated = sentences(&run);
    assert!(generated.len() == 40 && generated.iter().all(|sentence| sentence.split(' ').count() <= 4));
    let corpus = generated.join("\n");
    assert!(!latin(&format!("recfile -\n{corpus}")).fields("rec", "parses").contains(&"0".to_owned()));
    assert!(
        !latin(&format!("approx recfile -\n{corpus}"))
            .exits(0)
            .fields("accept", "accepted")
            .contains(&"false".to_owned())
    );
}

fn tool(folder: &Folder, command: &[&str], input: &str) -> String {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_bytes()).and_then(|()| file.rewind()).unwrap();
    let output = Command::new(command[0]).args(&command[1..]).current_dir(folder.path("")).stdin(file).output();
    let output = output.unwrap_or_else(|error| panic!("{}: {error}", command[0]));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn ours(folder: &Folder, file: &str, words: &[String]) -> BTreeSet<String> {
    let commands: String = words.iter().map(|word| format!("lex {word}\n")).collect();
    analyses(folder.pipe(&[file, "--json"], &commands).exits(0)).into_iter().collect()
}

/// What `flookup` or `hfst-lookup` prints.
fn theirs(output: &str) -> BTreeSet<String> {
    let known = output.lines().filter(|line| !line.is_empty() && !line.contains("+?"));
    known.map(|line| line.split('\t').take(2).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
#[ignore = "needs foma and hfst"]
fn every_pair_of_flags_and_the_example_agree_with_foma_and_hfst() {
    let flags = ["P.f.a", "P.f.b", "N.f.a", "N.f.b", "U.f.a", "U.f.b", "R.f.a", "R.f", "D.f.a", "D.f", "C.f"];
    let letters = || ('a'..).take(flags.len());
    let entries = |next: &str| {
        letters().zip(flags).map(|(letter, flag)| format!("@{flag}@{letter} {next} ;\n")).collect::<String>()
    };
    let declared = flags.map(|flag| format!("@{flag}@")).join(" ");
    let lexc = format!("Multichar_Symbols {declared}\nLEXICON Root\n{}LEXICON Two\n{}", entries("Two"), entries("#"));
    let pairs = letters().flat_map(|first| letters().map(move |second| format!("{first}{second}"))).collect();
    let stems = "puell naut serv don templ reg bon am amav d ded vid tim".split(' ');
    let endings = "a ae am arum is us um i o os es ibus aque orumque at ant abam eo et ebatis it erunt";
    let latin = stems.flat_map(|stem| endings.split(' ').map(move |ending| format!("{stem}{ending}"))).collect();
    let cases: [(String, Vec<String>); 2] =
        [(lexc, pairs), (std::fs::read_to_string(project(LATIN[1])).unwrap(), latin)];
    for (lexc, words) in cases {
        let (folder, input) = (Folder::with(&[("m.lexc", &lexc)]), words.join("\n") + "\n");
        tool(
            &folder,
            &["foma", "-e", "read lexc m.lexc", "-e", "write att foma.att", "-e", "save stack m.bin", "-s"],
            "",
        );
        tool(&folder, &["hfst-lexc", "-q", "m.lexc", "-o", "m.hfst"], "");
        tool(&folder, &["hfst-invert", "m.hfst", "-o", "analyser.hfst"], "");
        folder.write("hfst.att", tool(&folder, &["hfst-fst2txt", "analyser.hfst"], ""));
        let mut expected = theirs(&tool(&folder, &["flookup", "m.bin"], &input));
        assert!(expected.len() > 50);
        for file in ["m.lexc", "foma.att", "hfst.att"] {
            assert_eq!(ours(&folder, file, &words), expected, "{file}");
        }
        // The two tools differ on `@N.f.b@` followed by `@D.f.a@`, which only HFST lets through.
        expected.extend(words.contains(&"di".to_owned()).then(|| "di di".to_owned()).filter(|_| lexc.contains("@N.")));
        assert_eq!(theirs(&tool(&folder, &["hfst-lookup", "-q", "analyser.hfst"], &input)), expected);
    }
}

/// Over single strings if `is_language`, and else over pairs. No form has endlessly many analyses.
fn random_regex(random: &mut fastrand::Rng, depth: usize, is_language: bool) -> String {
    let leaves = ["a", "b", "c", "?", "{ab}", "\\a", "V", "0", "a:b", "0:c", "{ca}:b", "[b %+N:0]"];
    // `L` stands for a language, and `R` for the kind of the whole.
    let shapes = [
        "R R",
        "R R",
        "R | R",
        "(R)",
        "[R]*",
        "[R]+",
        "[R]^{1,2}",
        "[R].r",
        "L - L",
        "L & L",
        "~[L]",
        "$[L]",
        "L/c",
        "R .o. R",
        "[R].l",
    ];
    if depth == 0 {
        let leaves = &leaves[..if is_language { 8 } else { leaves.len() }];
        return leaves[random.usize(..leaves.len())].to_owned();
    }
    let shape = shapes[random.usize(..shapes.len())].replace("R .o. R", if is_language { "R R" } else { "R .o. L" });
    let part = |next: char| match next {
        'R' | 'L' => {
            let below = random.usize(..depth);
            format!("[{}]", random_regex(random, below, is_language || next == 'L'))
        }
        _ => next.to_string(),
    };
    shape.chars().map(part).collect()
}

#[test]
#[ignore = "needs hfst"]
fn random_regular_expressions_agree_with_hfst() {
    let mut random = fastrand::Rng::with_seed(3);
    // Each entry begins with a letter of its own.
    let marks: Vec<char> = ('一'..).take(150).collect();
    let entries: String =
        marks.iter().map(|mark| format!("< {mark} [{}] > # ;\n", random_regex(&mut random, 3, false))).collect();
    let lexc = format!("Multichar_Symbols +N\nDefinitions\nV = a | b c ;\nLEXICON Root\n{entries}");
    let endings = ["", "a", "b", "c", "é", "aa", "ab", "ba", "bc", "cb", "cé", "abc", "cab", "bbb", "abab"];
    let words: Vec<String> = marks.iter().flat_map(|mark| endings.map(|ending| format!("{mark}{ending}"))).collect();
    let folder = Folder::with(&[("m.lexc", &lexc)]);
    tool(&folder, &["hfst-lexc", "-q", "m.lexc", "-o", "m.hfst"], "");
    tool(&folder, &["hfst-invert", "m.hfst", "-o", "analyser.hfst"], "");
    let expected = theirs(&tool(&folder, &["hfst-lookup", "-q", "analyser.hfst"], &(words.join("\n") + "\n")));
    assert!(expected.len() > 300, "{}", expected.len());
    let found = ours(&folder, "m.lexc", &words);
    let entry_of = |pair: &String| entries.lines().find(|line| line.contains(pair.chars().next().unwrap()));
    let differences: Vec<_> = found.symmetric_difference(&expected).map(|pair| (pair, entry_of(pair))).collect();
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
#[ignore = "needs lttoolbox-dev and apertium-eng-spa"]
fn spanish_agrees_with_lt_proc() {
    let (folder, analyser) = (Folder::with(&[]), "/usr/share/apertium/apertium-eng-spa/spa-eng.automorf.bin");
    folder.write("spa.att", tool(&folder, &["lt-print", analyser], ""));
    let stems = "cant habl com viv cas perr niñ d s est tuv pid blanc".split(' ');
    let endings = "a o e as os es ar er ir ó ía aba amos ieron ámelo arse iendo el";
    let words: Vec<String> =
        stems.flat_map(|stem| endings.split(' ').map(move |ending| format!("{stem}{ending}"))).collect();
    let mut expected = BTreeSet::new();
    // The comma keeps two words from being read as one form.
    for line in tool(&folder, &["lt-proc", "-c", analyser], &(words.join(" ,\n") + " ,\n")).lines() {
        let (form, found) = line[1..].split('$').next().unwrap().split_once('/').unwrap();
        expected
            .extend(found.split('/').filter(|found| !found.starts_with('*')).map(|found| format!("{form} {found}")));
    }
    assert!(expected.len() > 100);
    assert_eq!(ours(&folder, "spa.att", &words), expected);
}
