//! NLTK's notation means what it means in NLTK.

use std::process::Command;

use crate::support::{Folder, check_counts, json, project, text};

fn meaning(grammar: &str, words: &str) -> String {
    let run = json("fcfg", grammar, &format!("rec {words}"));
    run.exits(0).records("rec")[0]["semantics"][0].as_str().expect(&run.stdout).to_owned()
}

#[test]
fn lambda_terms_keep_their_variables_and_sorts() {
    let cases = [
        ("app(?v,?n)", "ada", r"\x.hum(x)", "hum(ada)"),
        ("say(app(?v,?n))", "ada", "hum", "say(app(hum,ada))"),
        ("meet(?n,?v)", "x", "x", "meet(x,x2)"),
        ("meet(?n,?v)", "b1", "b2", "meet(b1,b2)"),
        ("meet(?n,?v)", "on(e,e)", "on(e,e2)", "meet(on(e,e),on(e3,e2))"),
        ("?v(?n)", "@x", "hum", "hum(z1)"),
        ("?v(?m)", "ada", r"\x.hum(x)", "hum(?m)"),
        ("?v(?n)", "ada", r"\x.exists e.(hum(e) & agent(e,x))", "exists e.(hum(e) & agent(e,ada))"),
        ("?v(?n)", "ada", r"\x.\P.\e1.\Q.P(e1,x)", r"\P e Q.P(e,ada)"),
        ("?v(?n)", "x", r"\y exists x.see(x,y)", "exists y.see(y,x)"),
        ("(?n = ?v)", "exists x.owl(x)", "true", "((exists x.owl(x)) = true)"),
    ];
    for (mother, noun, verb, expected) in cases {
        let grammar =
            format!("S[SEM=<{mother}>] -> N[SEM=?n] V[SEM=?v]\nN[SEM=<{noun}>] -> 'n'\nV[SEM=<{verb}>] -> 'v'");
        assert_eq!(meaning(&grammar, "n v"), expected);
    }
    let bound_higher_up = "S[SEM=?s] -> V[SEM=?s, F=<\\x.hum(x)>]\nV[SEM=<?f(ada)>, F=?f] -> 'v'";
    assert_eq!(meaning(bound_higher_up, "v"), "hum(ada)");
    assert_eq!(
        meaning("S[SEM={?a + ?b}] -> N[SEM=?a] N[SEM=?b]\nN[SEM={<owl(x)>}] -> 'n'", "n n"),
        "{owl(x), owl(x2)}"
    );
}

#[test]
fn lint_finds_a_variable_that_nothing_binds() {
    let run =
        json("fcfg", "S[SEM=<?v(?n)>] -> N[SEM=?m] V[SEM=?v]\nN[SEM=<x>] -> 'n'\nV[SEM=<hum(?y)>] -> 'v'", "lint");
    let stays = "a value, so it stays in the meaning";
    assert_eq!(
        run.places("warning"),
        [format!("1:11 nothing gives `?n` {stays}"), format!("3:12 nothing gives `?y` {stays}")]
    );
}

#[test]
fn values_match_as_in_nltk() {
    let nested = "S -> NP\nNP[AGR=?a] -> N[AGR=?a]\nNP[AGR=[NUM=pl]] -> N[AGR=[NUM=pl]]\nN[AGR=[NUM=pl]] -> 'owls'
                  N[AGR=[NUM=pl, G=f]] -> 'hens'";
    check_counts("fcfg", nested, &[(1, "owls"), (2, "hens")]);
    let numbers = "S -> A[N=7] | B[N=-0]\nA[N=07] -> 'a'\nA[N='07'] -> 'b'\nA[N=70] -> 'c'\nB[N=00] -> 'd'";
    check_counts("fcfg", numbers, &[(1, "a"), (0, "b"), (0, "c"), (1, "d")]);
    for (pattern, value) in [("(?x,b)", "(a,b)"), ("{?x,b}", "{a,b}"), ("<see(?x)>", "<see(ada)>")] {
        let grammar = format!("S[SEM=?x] -> A[N={pattern}]\nA[N={value}] -> 'a'\nA -> 'open'");
        check_counts("fcfg", &grammar, &[(0, "a"), (1, "open")]);
    }
}

#[test]
fn terminals_are_read_as_their_writers_meant() {
    check_counts("cfg", "S -> A B\nA -> 'tea'\nB -> 'please' | ''", &[(1, "tea"), (1, "tea please")]);
    check_counts("fcfg", "S -> 'tea' \"\" 'now '", &[(1, "tea now")]);
    let escapes = r#"S -> 'baker\'s' | 'dogs\'' 'x' | "a\"b" | '\' 'y' | '1\/2'"#;
    check_counts("cfg", escapes, &[(1, "baker's"), (1, "dogs' x"), (1, "a\"b"), (1, "\\ y"), (1, "1\\/2")]);
    check_counts("pcfg", "# a comment\nQP -> # CD [1.0]\n# -> '#' [1.0]\nCD -> '5' [1.0]", &[(1, "# 5"), (0, "")]);
    text("fcfg", "S[SEM=<DRS([x],[owl(x)])>] -> 'owl'", "").exits(2).has("DRSs are not supported");
}

#[test]
fn what_nltk_prints_loads() {
    for name in ["S|<B-C>", "S|<B-,>^<S>", "NP^<-LRB->", "S+VP", "FRAG+.", "S@$@A", "S|<>"] {
        check_counts("cfg", &format!("S -> A {name}\n{name} -> B C\nA -> 'a'\nB -> 'b'\nC -> 'c'"), &[(1, "a b c")]);
    }
    let plain =
        "Grammar with 3 productions (start state = S)\n    A -> '1\\\\/2'\n    S -> A ADVP|PRT\n    ADVP|PRT -> 'up'\n";
    check_counts("cfg", plain, &[(1, "1\\/2 up"), (0, "1\\/2")]);
    let features = "Grammar with 3 productions (start state = S[])\n    A[N='sg'] -> 'a'\n    S[] -> A[N=?n] B[]/A[N=?n]\n    B[]/A[] -> ";
    check_counts("txt", features, &[(1, "a"), (0, "")]);
}

/// The script makes seeded grammars, and compares the counts and whole meanings of their sentences.
#[test]
#[ignore = "needs Python with NLTK"]
fn random_meanings_are_nltks_and_it_reads_them_back() {
    let (script, folder) = (project("tests/oracle/nltk_meanings.py"), Folder::with(&[]));
    let run = Command::new("python3")
        .args([&script, crate::support::PROGRAM, "60"])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert!(run.status.success(), "{}{}", String::from_utf8_lossy(&run.stdout), String::from_utf8_lossy(&run.stderr));
}

#[test]
fn a_terminal_with_spaces_is_several_words() {
    let grammar = "S -> 'to' P | 'San  Remo' 'rocks'\nP -> 'San Remo' | 'Pisa'";
    check_counts("cfg", grammar, &[(1, "to San Remo"), (1, "San Remo rocks"), (0, "to San")]);
    let run = json("pcfg", "S -> 'to' P [1.0]\nP -> 'San Remo' [0.25] | 'Pisa' [0.75]", "rec to San Remo\nbest");
    assert_eq!([run.fields("rec", "probability"), run.fields("best", "probability")], [["0.25"]; 2]);
}

/// The counts are NLTK's.
#[test]
fn rules_with_lambda_terms_merge_too_and_survive_an_export() {
    let grammar = "%start S\nS[SEM=<?v(ada)>] -> V[N=?n, SEM=?v]\nS[SEM=<?w(ada)>] -> V[N=pl, SEM=?w]
                   V[N=pl, SEM=<hum>] -> 'hum'\nV[SEM=<hum>] -> 'hummed'";
    check_counts("fcfg", grammar, &[(1, "hum"), (2, "hummed")]);
    let run = json("fcfg", grammar, "export o.fcfg\nload o.fcfg\nrec hum\nrec hummed");
    assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "2"]);
    assert_eq!(run.fields("rec", "semantics"), [r#"["hum(ada)"]"#; 2]);
}

#[test]
fn probabilities_are_checked_on_load() {
    let warnings = |grammar| json("pcfg", grammar, "").exits(0).places("warning");
    assert_eq!(warnings("S -> 'a' [0.5] | 'b' [0.2]"), ["1:1 the probabilities of S sum to 0.7, not 1"]);
    assert_eq!(
        warnings("S -> A [1.0]\nA -> 'a' [0.7]\nA -> 'b' [0.7]"),
        ["2:1 the probabilities of A sum to 1.4, not 1"]
    );
    assert_eq!(warnings("S -> 'a' [1.0]\nS -> # CD [0.0]"), ["2:1 this production has no probability, so it gets 0"]);
    assert!(warnings("S -> 'a' [0.333] | 'b' [0.333] | '[' [0.333]").is_empty());
    assert!(json("cfg", "S -> '[' 'a' | 'b' # [0.5]", "").records("warning").is_empty());
}

#[track_caller]
fn check_probabilities(run: &crate::support::Run, expected: &[[f64; 2]]) {
    let records = run.exits(0).records("rec");
    assert_eq!(records.len(), expected.len());
    for (record, expected) in records.iter().zip(expected) {
        for (field, expected) in ["probability", "total_probability"].into_iter().zip(expected) {
            assert!((record[field].as_f64().unwrap() - expected).abs() < 1e-9, "{record}");
        }
    }
}

#[test]
fn a_sentence_has_its_best_and_its_total_probability() {
    let cases = [
        ("S -> A [0.6] | B [0.4]\nA -> 'x' [1.0]\nB -> 'x' [1.0]", "x", [0.6, 1.0]),
        // Five trees, each with three branchings and four words.
        ("S -> S S [0.5] | 'x' [0.5]", "x x x x", [1.0 / 128.0, 5.0 / 128.0]),
        // A geometric series: 0.25 / (1 - 0.5).
        ("S -> S [0.5] | 'x' [0.25] | 'y' [0.25]", "x", [0.25, 0.5]),
        ("S -> 'x' [0.3] | 'x' [0.2] | 'y' [0.5]", "x", [0.3, 0.5]),
        ("S -> 'x' [0.0] | 'y' [1.0]", "x", [0.0, 0.0]),
    ];
    for (grammar, words, expected) in cases {
        check_probabilities(&json("pcfg", grammar, &format!("rec {words}\nrecfile -\n{words}")), &[expected; 2]);
    }
    text("pcfg", cases[1].0, "recfile -\n5 : x x x x").has("0.0078125").has("0.0390625");
}

#[test]
fn probabilities_survive_when_files_are_mixed() {
    let folder = Folder::with(&[
        ("rules.pcfg", "S -> N V [0.75] | V [0.25]\nV -> 'hoot' [1.0]"),
        ("words.cfg", "N -> 'owls' | 'larks'"),
        ("words.fcfg", "N[NUM=pl] -> 'owls' | 'larks'"),
    ]);
    for words in ["words.cfg", "words.fcfg"] {
        let run = folder.pipe(&["rules.pcfg", words, "--json"], "rec owls hoot\nrec hoot\nbest\ngenerate 5");
        check_probabilities(&run, &[[0.375; 2], [0.25; 2]]);
        assert_eq!(run.fields("best", "tree"), [r#""(S (V hoot))""#]);
        assert_eq!((run.records("sentence").len(), run.records("warning").len()), (3, 0));
    }
}

#[test]
fn generation_follows_the_probabilities() {
    let commands: String = (0..1_000).map(|seed| format!("generate 1 --seed {seed}\n")).collect();
    let grammar = "S -> W [0.8] | W 'and' S [0.2]\nW -> 'rain' [0.9] | 'snow' [0.1] | 'hail' [0.0]";
    let printed = text("pcfg", grammar, &commands).stdout;
    let share = |sentence: &str| printed.lines().filter(|line| *line == sentence).count() as f64 / 1_000.0;
    for (sentence, probability) in [("rain", 0.72), ("snow", 0.08), ("rain and rain", 0.1296)] {
        assert!((share(sentence) - probability).abs() < 0.04, "{sentence}: {}", share(sentence));
    }
    assert!(!printed.contains("hail"));
    let all = text("pcfg", "S -> 'hail' [0.0] | 'snow' [0.01] | 'rain' [0.99]", "generate 4").stdout;
    assert_eq!(all.lines().skip(2).collect::<Vec<_>>(), ["hail"]);
}

#[test]
fn strings_in_features_are_pythons() {
    let grammar =
        "S -> A[F=x] | B[F='a\\\\u0041']\nA[F=\"\"\"x\"\"\"] -> 'a'\nB[F=r'a\\u0041'] -> 'b'\nA[F='''it's'''] -> 'c'\n";
    crate::support::check_counts("fcfg", grammar, &[(1, "a"), (1, "b"), (0, "c")]);
}

#[test]
fn operators_of_other_notations_get_a_hint() {
    for (extension, daughter) in [("cfg", "N+"), ("cfg", "N*"), ("cfg", "N?"), ("cfg", "(N)"), ("fcfg", "N+")] {
        crate::support::text(extension, &format!("S -> 'the' {daughter}\nN -> 'owl'\n"), "").has("no repeats");
    }
    let defined = crate::support::json("cfg", "S -> N+\nN+ -> 'owl'\n", "");
    assert!(defined.exits(0).records("warning").is_empty());
}
