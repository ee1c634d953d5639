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
