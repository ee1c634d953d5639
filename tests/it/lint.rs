//! `lint`.

use std::collections::BTreeSet;

use crate::support::{json, json_on_file, project, shared, text};

/// Checks every warning, as its line, its column and a part of its message.
#[track_caller]
fn check(extension: &str, grammar: &str, expected: &[(u64, u64, &str)]) {
    let run = json(extension, grammar, "lint");
    let warnings = run.exits(0).records("warning");
    assert_eq!(warnings.len(), expected.len(), "{}", run.stderr);
    for (warning, &(line, column, message)) in warnings.iter().zip(expected) {
        assert!(warning["line"] == line && warning["column"] == column, "{warning}");
        assert!(warning["message"].as_str().unwrap().contains(message), "{warning}");
    }
    assert_eq!(run.fields("lint", "warnings"), [expected.len().to_string()]);
}

#[test]
fn our_own_grammars_are_clean() {
    for grammar in ["english.prop", "agreement.prop", "abc.prop", "attachment.cfg"] {
        let run = json_on_file(&project(&format!("grammars/{grammar}")), "lint");
        assert_eq!(run.exits(0).fields("lint", "warnings"), ["0"], "{}", run.stderr);
    }
}

#[test]
fn an_undefined_category_is_reported_once_and_its_consequences_are_not() {
    let grammar = "S -> NP 'go' | Name\nNP -> 'the' Nuon | 'a' Nuon\nName -> 'al' | Noun\nNoun -> 'cat'";
    check("cfg", grammar, &[(2, 13, "`Nuon` is used but never defined")]);
    text("cfg", grammar, "lint").has("did you mean `Noun`?").has("1 warning: 1 undefined category");
    check("apsg", "s => 'a, t | 'b.", &[(1, 10, "`t` is used but never defined")]);
    check("cfg", "S -> 'a'\n%start T", &[(2, 8, "start category `T`")]);
}

#[test]
fn rules_that_can_never_apply() {
    let one_daughter = "S -> N[NUM=pl] | N 'x'\nN[NUM=sg] -> 'cat'";
    check("fcfg", one_daughter, &[(1, 1, "no rule or entry gives its daughter 1, `N`")]);
    text("fcfg", one_daughter, "lint").has("at g.fcfg:2, where `pl` clashes with `sg` at NUM");
    check("cfg", "S -> 'a' | A\nA -> B 'b'\nB -> A 'c'", &[(2, 1, "it needs itself")]);
    let together = "T -> S | N V\nS -> NP[NUM=?n] V[NUM=?n]\nNP[NUM=?n] -> N[NUM=?n] | NP[NUM=?n] 'too'\n\
                    N[NUM=sg] -> 'cat'\nV[NUM=pl] -> 'purr'";
    check("fcfg", together, &[(2, 1, "beside those before it, no phrase fits its daughter 2, `V`")]);
    let sets = "cat n#[p=(1,2,3)].\ns => n#[p=3], 'x.\ns => n.\nn#[p=(1,2)] => 'we.";
    check("apsg", sets, &[(2, 1, "can never apply")]);
}

#[test]
fn a_clause_is_sound_if_one_of_its_alternatives_is() {
    check("prop", "n ===> s if n:(cat:n ; cat:adj), s:cat:s.\ncat ---> cat:n ; cat:v.", &[]);
}

#[test]
fn unreachable_categories_rules_and_entries() {
    check("cfg", "S -> 'a'\nX -> Y | 'b'\nY -> 'c'", &[(2, 1, "`X` is unreachable"), (3, 1, "`Y` is unreachable")]);
    let by_features = "S -> V[F=fin]\nV[F=fin] -> 'goes'\nV[F=inf] -> 'go'\nV[F=inf] -> 'to' V";
    check("fcfg", by_features, &[(3, 1, "entry for `go` is unreachable"), (4, 1, "`V -> 'to' V` is unreachable")]);
    check("prop", "n ===> s if n:n, s:s.\ncat ---> n.\noh ---> cry.", &[(3, 9, "no rule takes it")]);
}

#[test]
fn cycles_are_walked_with_unification() {
    check("cfg", "S -> A | 'a'\nA -> S", &[(1, 1, "a cycle of unary rules: `S -> A`, `A -> S`")]);
    check("cfg", "S -> E S E | 'a'\nE -> | 'e'", &[(1, 1, "by way of empty daughters")]);
    check("fcfg", "%start S\nS[F=[G=?x]] -> S[F=?x]\nS[F=a] -> 'a'", &[(2, 1, "a cycle of unary rules")]);
    check("fcfg", "%start S\nS[BAR=2] -> S[BAR=1]\nS[BAR=1] -> 'a'", &[]);
    check("prop", "v ===> w if v:v([_|T]), w:v(T).\ngo ---> v([a,b]).", &[]);
    check("fcfg", "%start S\nS[F=?x] -> S[F=?y] E[G=?x, H=?y]\nE[G=a, H=b] ->\nE -> 'e'\nS -> 'a'", &[]);
}

#[test]
fn redundant_clauses() {
    let grammar = "used macro num:sg.\nspare macro @inner.\ninner macro num:pl.\n\
                   n ===> s if n:cat:n, s:cat:s.\nx ===> y if x:cat:n, y:cat:s.\n\
                   sheep ---> cat:n.\nsheep ---> cat:n, @used.\nsheep ---> cat:n.";
    let expected = [
        (2, 1, "`spare` is never used"),
        (5, 1, "this rule is a duplicate"),
        (7, 1, "`sheep` is subsumed"),
        (8, 1, "`sheep` is a duplicate"),
    ];
    check("prop", grammar, &expected);
}

#[test]
fn typos_among_features_and_closed_classes_of_values() {
    let grammar = "S -> N[NUM=?n]\nN[NUM=plural, SEM=king, ARG1=a] -> 'kings'\nN[NUM=plural, SEM=king, ARG1=a] -> 'rulers'\n\
                   N[NMU=plural, SEM=ring, ARG2=a] -> 'ring' | 'rings'\nN[NUM=plurl] -> 'cats'";
    check("fcfg", grammar, &[(4, 3, "feature `NMU` is used once"), (5, 7, "looks like a typo of `plural`")]);
}

#[test]
fn constraints_that_do_nothing() {
    let misses = [(3, 57, "`agreement` is tested here"), (7, 17, "wrong depth"), (10, 30, "`Nmu` is used once")];
    check("prop", include_str!("../fixtures/why/lint-misses.prop"), &misses);
    check(
        "prop",
        include_str!("../fixtures/why/catless.prop"),
        &[(3, 1, "one reading of this clause has no category"), (3, 17, "`case` is set here")],
    );
    check("fcfg", "S -> N V\nN[NUM=sg] -> 'owl'\nV[NUM=pl] -> 'hoot'", &[(2, 3, "no rule tests it")]);
    let grammar = "n ===> s if n:(cat:n, agr:_), s:cat:s.\nplural macro agr:num:pl.\nowls ---> cat:n, agr:plural.\nwe ---> cat:n, @plural.";
    text("prop", grammar, "lint").has("did you mean `@plural`?");
}

#[test]
fn other_names_are_no_typos() {
    check("fcfg", include_str!("../fixtures/why/lint-apply.fcfg"), &[]);
    check("fcfg", include_str!("../fixtures/why/lint-past-part.fcfg"), &[]);
    text("cfg", include_str!("../fixtures/why/lint-unquoted.cfg"), "lint").has("write it in quotes: `'owl'`");
}

#[test]
#[ignore = "needs ../shared"]
fn the_undefined_nonterminals_of_commandtalk() {
    let path = shared("nltk/commandtalk.cfg");
    let source = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
    let productions =
        || source.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(" -> "));
    let defined: BTreeSet<&str> = productions().map(|(mother, _)| mother).collect();
    let used = productions().flat_map(|(_, daughters)| daughters.split_whitespace());
    let expected: BTreeSet<&str> = used.filter(|name| !name.starts_with('"') && !defined.contains(name)).collect();
    assert_eq!(expected.len(), 24);

    let messages = json_on_file(&path, "lint").exits(0).fields("warning", "message");
    let undefined = messages.iter().filter(|message| message.contains("never defined"));
    let mut found: Vec<&str> = undefined.map(|message| message.split('`').nth(1).unwrap()).collect();
    found.sort_unstable();
    assert_eq!(found, Vec::from_iter(expected));
}

#[test]
#[ignore = "needs ../shared"]
fn no_parse_of_the_alvey_corpus_uses_what_is_called_dead_or_unreachable() {
    let run =
        json_on_file(&shared("nltk/alvey.fcfg"), &format!("lint\ncoverage '{}'", shared("nltk/alvey_sentences.txt")));
    let unused: BTreeSet<String> = run.exits(0).fields("unused", "line").into_iter().collect();
    let mut warnings = run.records("warning");
    warnings
        .retain(|warning| ["never", "unreachable"].iter().any(|word| warning["message"].to_string().contains(word)));
    assert!(warnings.len() > 100 && warnings.iter().all(|warning| unused.contains(&warning["line"].to_string())));
}
