//! PC-PATR's files mean what they mean there, and exports work in the programs that they are for.
//! Every count in this file and in `tests/fixtures/patr` is PC-PATR 1.4.6's.

use std::process::Command;

use crate::support::{Folder, Run, project};

fn fixture(name: &str) -> String {
    project(&format!("tests/fixtures/patr/{name}"))
}

/// A field of the lexicon need not start its line here.
fn run(grammar: &str, lexicon: &str, commands: &str) -> Run {
    let lexicon = lexicon.replace(" \\", "\n\\") + "\n";
    Folder::with(&[("g.grm", grammar), ("g.lex", &lexicon)]).pipe(&["g.grm", "g.lex", "--json"], commands)
}

#[test]
fn every_fixture_has_its_count_or_a_warning() {
    let mut checked = 0;
    for entry in std::fs::read_dir(fixture("")).unwrap() {
        let corpus = entry.unwrap().path();
        if corpus.extension().unwrap() != "txt" {
            continue;
        }
        let [grammar, lexicon] = ["grm", "lex"].map(|extension| corpus.with_extension(extension).display().to_string());
        let run = Folder::with(&[]).pipe(&[&grammar, &lexicon, "--json"], &format!("recfile '{}'", corpus.display()));
        if grammar.ends_with("quirk-rule-default-test.grm") {
            assert!(run.places("warning")[0].starts_with("3:1 PC-PATR's `==`"), "{run:?}");
        } else {
            assert_eq!(run.status, 0, "{grammar}: {run:?}");
        }
        checked += 1;
    }
    assert_eq!(checked, 26);
}

const A_AND_B: &str = r"\w a \c A \f <f> = x \w b \c B \f <f> = y";

/// A grammar, a lexicon, a sentence and its count.
const COUNTS: &[(&str, &str, &str, u32)] = &[
    // Equations reach the mother, and not the daughter of the same name.
    ("Rule S -> P <P f> = y\nRule P -> P B <P f> = y\nRule P -> A <P f> = x", A_AND_B, "a b", 1),
    // A priority union changes the structure that holds its place, for all that share it.
    ("Rule S -> P <P h f> = y\nRule P -> A <P h> = <A> <A f> <= y", A_AND_B, "a", 1),
    ("Rule S -> P <P k f> = y\nRule P -> A <P h f> = x <P k> = <P h> <P h f> <= y", A_AND_B, "a", 1),
    // An optional daughter has the equations of the first branch.
    ("Rule S -> A (B): {<B f> = x / <B f> = y}", A_AND_B, "a b", 0),
    ("Rule S -> A (B): {<B f> = y / <B f> = x}", A_AND_B, "a b", 2),
    ("Rule S -> (B) A: {<B f> = x / <B f> = y}", A_AND_B, "b a", 1),
    // A tree goes round a cycle while that gives something new.
    ("Rule P -> A\nRule P -> Q\nRule Q -> P", A_AND_B, "a", 2),
    ("Rule P -> Q\nRule Q -> P: {<Q f> = x / <Q g> = y}\nRule Q -> A", A_AND_B, "a", 5),
    // In a structure, a path starts at the bracket.
    ("Let t be <h> = [f: <g>]\nRule S -> A <A h f> = x <A h g> = y", r"\w a \c A \f t", "a", 0),
    // Two defaults cancel out, and a third then holds.
    ("Let t be <f> = !x <f> = !y <f> = !z\nRule S -> A <A f> = x", r"\w a \c A \f t", "a", 0),
    // A lexical rule's `=` does not overwrite, its `=>` does, and its entry has the gloss.
    ("Define R as <out f> = y <out f> = z\nRule S -> A <A f> = y", r"\w a \c A \f <f> = x R", "a", 1),
    ("Define R as <out f> => z <out f> = y\nRule S -> A <A f> = z", r"\w a \c A \f <f> = x R", "a", 1),
    ("Define R as <out f> = []\nRule S -> A <A gloss> = other", r"\w a \c A \g one \f R", "a", 0),
    // Slips that PC-PATR lets through.
    ("Rule S -> A <<A f> = y", A_AND_B, "a", 0),
    ("Rule S -> A\nRule S/B -> A", A_AND_B, "a", 1),
    ("Rule S -> A <A f> <= [g: y]", A_AND_B, "a", 1),
    ("Let t be <g> = y ) <h> = z\nRule S -> A <A h> = x", r"\w a \c A \f t", "a", 0),
    ("Rule S -> A\nRule S -> B\n S -> A B", A_AND_B, "b", 0),
    ("Rule S -> A <A f> = end <A rule> = x", r"\w a \c A \f <f>=end", "a", 1),
    ("Parameter Attribute order is cat, lex (f)\nRule S -> A", A_AND_B, "a", 1),
    ("Rule S -> A\nLexicon\nWord a: <cat> = A\nRule S -> A", A_AND_B, "a", 1),
];

#[test]
fn counts_are_those_of_pc_patr() {
    for &(grammar, lexicon, sentence, count) in COUNTS {
        let run = run(grammar, lexicon, &format!("rec {sentence}\ntree\nrecfile -\n{count} : {sentence}"));
        assert_eq!(run.fields("rec", "parses"), [count.to_string(), count.to_string()], "{grammar}\n{run:?}");
        if count > 0 {
            assert_eq!(run.fields("tree", "number").last(), Some(&count.to_string()));
        }
    }
}

#[test]
fn what_is_read_otherwise_has_a_warning_with_its_place() {
    let cases = [
        ("Rule S -> A\nRule S -> E E_2 A\nRule E ->", "2:1 PC-PATR may lose parses"),
        ("Rule S -> A (B) <S f> = <B f> <S f> <= x", "1:14 PC-PATR runs this rule's `<=`"),
        ("Rule S -> A <A> = [t]\nLet t be <f> = x", "1:20 PC-PATR will not know `t`"),
        ("Comment\nRule S -> A", "2:1 PC-PATR skips this line"),
        ("Let t be <f> x\nRule S -> A", "1:10 no `=` follows this path"),
        ("Let t be [f: x f: x]\nRule S -> A", "1:16 this feature is here twice"),
        ("Rule S -> A\nComment one\n the end of it\nRule S -> B", "3:6 in PC-PATR this word ends the comment"),
        ("Rule S -> A\n <A f> = x\n <A f> = y", "1:1 this rule is unsatisfiable: `x` clashes with `y` at A:f"),
    ];
    for (grammar, expected) in cases {
        let warnings = run(grammar, A_AND_B, "").exits(0).places("warning");
        assert!(warnings.len() == 1 && warnings[0].starts_with(expected), "{grammar}: {warnings:?}");
    }
}

#[test]
fn take_files_set_what_changes_counts() {
    for (name, count) in [("rootgloss", "0"), ("promote", "1"), ("marker", "1"), ("sen", "1")] {
        let run = Folder::with(&[]).run(&["--json", "-s", &fixture(&format!("{name}.tak"))]);
        assert_eq!(run.exits(0).fields("rec", "parses"), [count], "{name}");
    }
}

#[test]
fn a_take_file_loads_in_any_order_and_from_anywhere() {
    let folder = Folder::with(&[
        ("d/g.grm", "Let N be <n> = !sg\nRule S -> N <N n> = pl"),
        ("d/g.lex", "\\w fish\n\\c N\n"),
        ("d/more.tak", "SET PROM OFF\nparse fish"),
        ("run.tak", "cd d\nl l g\nl g g\nparse fish\ntake more"),
    ]);
    assert_eq!(folder.run(&["--json", "-s", "run.tak"]).exits(0).fields("rec", "parses"), ["0", "1"]);
}

#[test]
fn an_analysis_file_serves_as_a_lexicon() {
    let run = Folder::with(&[]).pipe(&[&fixture("tiny.grm"), &fixture("tiny.ana"), "--json"], "rec dog sleeps");
    assert_eq!(run.exits(0).fields("rec", "parses"), ["1"]);
}

fn exported(name: &str, grammar: &str, commands: &str) -> (Run, String, String) {
    let folder = Folder::with(&[(name, grammar)]);
    let run = folder.pipe(&[name, "--json"], &format!("export out.grm\nload out.grm out.lex\n{commands}"));
    run.exits(0);
    (run, folder.read("out.grm"), folder.read("out.lex"))
}

#[test]
fn an_export_has_nothing_that_pc_patr_misreads() {
    let merged = "S -> NP_sg V\nNP_sg -> D N\nNP_pl -> N N\nD -> 'a'\nN -> 'dog'\nV -> 'barks'";
    let (run, rules, _) = exported("g.cfg", merged, "rec a dog barks\nrec dog dog barks");
    assert!(run.fields("rec", "parses") == ["1", "0"] && !rules.contains("NP_"), "{rules}");

    let (run, rules, lexicon) = exported("g.fcfg", "S -> N[K=a]\nN[K=?k] -> 'fish'", "rec fish");
    assert!(run.fields("rec", "parses") == ["1"] && !lexicon.contains('[') && rules.contains("Let open-K be <K> = []"));

    let unary = "S -> N[BAR=1]\nN[BAR=1] -> N[BAR=0]\nN[BAR=0] -> 'fish'";
    let (run, rules, _) = exported("g.fcfg", unary, "rec fish");
    assert!(run.fields("rec", "parses") == ["1"] && rules.contains("Rule N -> N-below\n"), "{rules}");
    assert_eq!(run.places("warning"), [""; 0]);
}

#[test]
fn an_export_says_what_will_differ() {
    let cases = [
        ("S -> A\nA -> B | 'a'\nB -> A", "2:1 this rule may be in a cycle"),
        ("S -> 'a' E E\nE ->", "1:1 PC-PATR may lose parses"),
        ("S -> A\nA -> ';'", "2:1 as a word has a `;`, PC-PATR needs `set comment |`"),
    ];
    for (grammar, expected) in cases {
        let warnings = exported("g.cfg", grammar, "").0.places("warning");
        assert!(warnings.len() == 1 && warnings[0].starts_with(expected), "{grammar}: {warnings:?}");
    }
}

#[test]
fn the_first_grm_exports_still_mean_the_same() {
    let header = "; chartwright export 1: counts as nltk, subsumption off\n";
    let grammar = format!("{header}Rule S -> NP_sg_1\n <NP_sg_1 K> = a\nRule NP_pl_0 -> N");
    let lexicon = format!("{header}\\w fish\n\\c NP_sg\n\\f <K> = []\n\n\\w dogs\n\\c N");
    assert_eq!(run(&grammar, &lexicon, "rec fish\nrec dogs").exits(0).fields("rec", "parses"), ["1", "0"]);
}

#[test]
#[ignore = "needs pdflatex"]
fn latex_compiles_whatever_the_words_are() {
    let folder = Folder::with(&[("g.fcfg", "S[F='þ'] -> 'są' 'ŋa' 'ơ' 'да' '猫' 'λ' '«' '😀' '[,,' 'a\\b_%'")]);
    let commands = "rec są ŋa ơ да 猫 λ « 😀 [,, a\\b_%\ntree --save tree.tex\nchart --save chart.tex";
    folder.pipe(&["g.fcfg"], commands).exits(0);
    for name in ["tree.tex", "chart.tex"] {
        let latex =
            Command::new("pdflatex").current_dir(folder.path("")).args(["-halt-on-error", name]).output().unwrap();
        assert!(latex.status.success(), "{}", String::from_utf8_lossy(&latex.stdout));
    }
}

#[test]
#[ignore = "needs Python with NLTK"]
fn nltk_reads_brackets_with_backslashes() {
    let folder = Folder::with(&[("g.grm", "Rule S -> A\\ B"), ("g.lex", "\\w a\\\n\\c A\\\n\\w \\(\n\\c B\n")]);
    folder.pipe(&["g.grm", "g.lex"], "rec a\\ \\(\ntree --save tree.mrg").exits(0);
    let script = "import nltk; print(*nltk.Tree.fromstring(open('tree.mrg').read()).leaves())";
    let nltk = Command::new("python3").current_dir(folder.path("")).args(["-c", script]).output().unwrap();
    assert_eq!(String::from_utf8(nltk.stdout).unwrap(), "a\\ \\-LRB-\n", "{}", String::from_utf8_lossy(&nltk.stderr));
}

/// Where `why` says that the wanted value comes from.
fn cited(run: &Run) -> String {
    let source = &run.records("why")[0]["findings"][0]["origins"][0][0]["sources"][0];
    format!("{}:{}", source["file"].as_str().unwrap(), source["line"])
}

#[test]
fn why_cites_the_equation_and_the_templates_behind_a_value() {
    let lexicon = r"\w she \c NP \f <num> = sg \w walk \c VP \f <num> = pl";
    assert_eq!(cited(&run("Rule S -> NP VP\n <NP num> = sg\n <VP num> = sg", lexicon, "why she walk")), "g.grm:3");

    let grammar = "Let pl be [agr: [num: pl]]\nLet VP be <agr num> = !sg\nLet plural be pl\nDefine R as\n <out agr> = <in agr>\n <out r> = +\n\
                   Rule S -> (Adv) NP VP\n <VP r> = +\n <VP agr> = [num: sg]";
    let folder =
        Folder::with(&[("g.grm", grammar), ("g.lex", "\\w she\n\\c NP\n\\w walk\n\\c VP\n\\f plural <r> = - R\n")]);
    let run = folder.pipe(&["g.grm", "g.lex"], "why she walk");
    run.has("g.grm:9").has("g.lex:5").has("g.grm:3").has("g.grm:1");
    assert!(!run.stdout.contains("g.grm:2"), "the default is overridden: {}", run.stdout);
}
