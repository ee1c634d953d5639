//! Schmid's typed formalism, and the staged parser.

use crate::support::{Folder, check_counts, json, json_on_file, on_file, project, shared, text};

const TYPES: &str = "auto Phon, HeadLex; enum NUM {sg, du, pl}; enum CASE {nom, acc}; struct AGR {NUM Num; CASE Case;};
    category S {}; category NP {AGR Agr; STRING Gloss;}; category N {AGR Agr; STRING Gloss;}; category V {FS_LIST Args;};
    category VP {FS_LIST Args;}; NUM n; STRING a, b; FS_LIST r; NP np; restrictor- QUIET(NP) {Phon, HeadLex}; QUIET quiet;\n";

fn check(grammar: &str, cases: &[(u64, &str)]) {
    check_counts("yap", &format!("{TYPES}{grammar}"), cases);
}

#[test]
fn the_head_passes_on_each_part_that_is_not_defined_on_both_sides() {
    let grammar = r#"S {} -> `NP {Agr.Num=(sg; du); Agr.Case=nom;}; NP {Agr.Case=nom;} -> `N {Agr.Case=acc;};
        "one" : N {Agr.Num=sg;}; "many" : N {Agr.Num=pl;}; "any" : N {}; "subject" : N {Agr.Case=nom;};"#;
    check(grammar, &[(1, "one"), (0, "many"), (1, "any"), (0, "subject")]);
}

#[test]
fn phon_is_the_words_and_head_lex_the_head_word() {
    let grammar = format!(
        r#"{TYPES} S {{}} -> NP* {{}} N {{}} NP* {{}} `VP {{}}; VP {{}} -> `V {{}} N {{}}; "é" : N {{}}; "sees" : V {{}}; "saw" : V {{HeadLex="see";}};"#
    );
    let run = text("yap", &grammar, "rec é sees é\ntree\nrec é saw é\nlex é");
    run.has("Phon    : |\"é sees é\"|").has("HeadLex : |\"sees\"|").has("HeadLex : |\"see\"|").has("Phon    : |\"\"|");
}

#[test]
fn strings_concatenate_and_compare_by_their_letters() {
    let grammar = r#"S {} -> `NP {Gloss="sun-" + "hat";}; S {} -> N {Phon=a;} `N {Phon=a;};
        NP {Gloss=a + "-" + b;} -> N {Gloss=a;} `N {Gloss=b;};
        "sun" : N {Phon=a; Gloss=a;}; "hat" : N {Gloss="h" + "at";};"#;
    check(grammar, &[(1, "sun hat"), (0, "hat sun"), (1, "sun sun"), (1, "hat hat")]);
}

#[test]
fn a_restrictor_unifies_only_its_features() {
    let words = r#""x" : NP {Agr.Num=sg;}; "y" : NP {Agr.Num=(sg, pl);}; "z" : NP {Agr.Num=pl;};"#;
    check(&format!("S {{}} -> `NP {{}}=np NP {{}}=np; {words}"), &[(1, "x x"), (0, "x y")]);
    check(&format!("S {{}} -> `NP {{}}=quiet NP {{}}=quiet; {words}"), &[(1, "x y"), (0, "x z")]);
}

/// The rule of the paper's third section: the verb's list has exactly one element after the object.
#[test]
fn the_dummy_element_fixes_the_length_of_a_list() {
    let grammar = r#"start VP; VP {Args=[*]; Args=r;} -> `V {Args=[NP {}=np | r];} NP {}=np; "it" : NP {};
        "one" : V {Args=[NP {}];}; "two" : V {Args=[NP {}, S {}];}; "three" : V {Args=[*, *, *];};"#;
    check(grammar, &[(0, "one it"), (1, "two it"), (0, "three it")]);
}

/// The paper's example of incorporation, where one rule becomes a singular and a plural one.
#[test]
fn a_derivation_counts_once_when_an_incorporated_feature_is_open() {
    let grammar = r#"NP incorporates {Agr.Num}; N incorporates {Agr.Num}; NP {Agr.Num=n;} -> N {Agr.Num=n;} `N {Agr.Num=n;};
        "any" : N {}; "one" : N {Agr.Num=sg;}; "many" : N {Agr.Num=pl;};"#;
    let run =
        json("yap", &format!("{TYPES}{grammar}"), "set parser staged\nrec any any\nstats one any\nstats one many");
    assert_eq!(run.fields("rec", "parses"), ["1"]);
    let first_pass: Vec<_> = run.records("stats").iter().map(|stats| stats["passes"][0]["left"].to_string()).collect();
    assert_eq!(first_pass, ["1", "0"]);
}

#[test]
fn type_errors_have_their_place_and_a_near_spelling() {
    let mistakes = r#"S {} -> `NP {Agr.Nun=sg;};
S {} -> `NP {Agr.Num=nom;};
S {} -> `NP {Agr.Case=n;};
S {} -> NP {};
S {} -> `NP {} `VP {};
S {} -> `NP* {};
S {} -> `NPP {};
"w" : V {Args="x";};
A : B {}; B : A {};
category C {AGRR Agr; C Inner;};
V incorporates {Args};
"x" : N {}
"y" : N {Gloss=c;};"#;
    let expected = [
        "4:18 `AGR` has no feature `Nun`",
        "5:22 `nom` is not a value of NUM",
        "6:23 the variable `n` has type NUM, but is used here as CASE",
        "7:1 this rule has no head",
        "8:16 this rule has a head already",
        "9:1 a rule needs a daughter that is not a trace",
        "10:10 unknown category or template `NPP`",
        "11:15 expected a value of type FS_LIST, found a string",
        "12:5 recursive template: B -> A -> B",
        "12:15 recursive template: A -> B -> A",
        "13:13 unknown type `AGRR`",
        "13:23 `C` would contain itself",
        "14:17 only an enumeration can be incorporated, and this is FS_LIST",
        "15:11 a semicolon is missing here",
        "16:16 undeclared variable `c`",
    ];
    let run = json("yap", &format!("{TYPES}{mistakes}"), "");
    assert_eq!(run.exits(2).places("error"), expected);
    run.has("did you mean `Num`?").has("did you mean `NP`?").has("did you mean `AGR`?");
    text("yap", &format!("\"w\" : N {}", "{A=".repeat(100_000)), "").exits(2).has("max-nesting");
}

#[test]
fn every_command_works_on_a_typed_grammar() {
    let commands = "set parser staged\nrec gawain saw the dragon in the castle\ntree\nambiguity\nlint\nwhy she see us\ngenerate 40 --seed 1";
    let grammar = project("grammars/typed-english.yap");
    let run = json_on_file(&grammar, commands);
    assert!(run.exits(0).records("warning").is_empty(), "{}", run.stderr);
    let words = |sentence: &serde_json::Value| {
        sentence["words"].as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    let corpus: Vec<String> = run.records("sentence").iter().map(words).collect();
    let parses = json_on_file(&grammar, &format!("recfile -\n{}", corpus.join("\n"))).fields("rec", "parses");
    assert!(parses.len() == 40 && !parses.contains(&"0".to_owned()));
}

#[test]
fn a_grammar_without_a_backbone_says_why_it_is_not_staged() {
    text("prop", "w ---> f:a. x, y ===> z if [x] == [y].", "set parser staged\nrec w w")
        .has("no context-free backbone")
        .has("1 parse");
}

fn check_parsers_agree(grammar: &str, corpus: &str) {
    let run = |parser: &str| json_on_file(grammar, &format!("set parser {parser}\nrecfile '{corpus}'"));
    let (chart, staged) = (run("chart"), run("staged"));
    assert!(chart.records("rec").len() > 10 && chart.stdout == staged.stdout, "{grammar}");
}

#[test]
fn both_parsers_agree_on_the_example_grammars() {
    for grammar in ["english.prop", "abc.prop", "typed-english.yap"].map(|name| project(&format!("grammars/{name}"))) {
        check_parsers_agree(&grammar, &format!("{}.txt", grammar.rsplit_once('.').unwrap().0));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn both_parsers_agree_on_the_published_grammars() {
    for (name, extension) in [("atis", "cfg"), ("commandtalk", "cfg"), ("alvey", "fcfg")] {
        check_parsers_agree(
            &shared(&format!("nltk/{name}.{extension}")),
            &shared(&format!("nltk/{name}_sentences.txt")),
        );
    }
    check_parsers_agree(&shared("prop/sample.prop"), &shared("prop/sample_tests.pl"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_toy_grammar_of_schmids_paper() {
    let (top, sbar) = (shared("typed/toy_top_sentences.txt"), shared("typed/toy_sbar_sentences.txt"));
    for parser in ["chart", "staged"] {
        let run = on_file(
            &shared("typed/toy.yap"),
            &format!("set parser {parser}\nrecfile '{top}'\nset start SBAR\nrecfile '{sbar}'"),
        );
        run.exits(0).has("14 sentences, 0 failed").has("7 sentences, 0 failed");
    }
}

#[test]
fn a_corpus_run_turns_to_the_stages_where_meanings_multiply() {
    let sentence = format!("the knight sees the king{} the", " with the telescope".repeat(9));
    let run = |parser: &str| {
        json_on_file(
            &project("grammars/english.prop"),
            &format!("set max-edges 5000\nset parser {parser}\nrecfile -\n{sentence}"),
        )
    };
    assert_eq!([run("chart"), run("auto")].map(|run| run.fields("rec", "parses")), [["null"], ["0"]]);
}

#[test]
fn a_lexicon_can_be_a_file_of_its_own() {
    let folder =
        Folder::with(&[("words.yap", r#""w" : N {};"#), ("rules.yap", &format!("{TYPES} S {{}} -> `N {{}};"))]);
    assert_eq!(folder.run(&["words.yap", "rules.yap", "--json", "-e", "rec w"]).fields("rec", "parses"), ["1"]);
}
