//! NLTK's notations, and counting.

use num_bigint::BigUint;

use crate::support::{Folder, check_counts, json, text};

#[test]
fn plain_grammars() {
    let grammar = "# comment\n% start S\nX -> 'x'\nS -> NP/SG \"isn't\" Gap Adj | \\\n  S 'and' S # why not\nNP/SG -> 'it'|'#'\nGap ->\nAdj -> 'so' | Gap";
    check_counts(
        "cfg",
        grammar,
        &[(1, "it isn't so"), (1, "# isn't"), (2, "it isn't and it isn't and it isn't"), (0, "x")],
    );
    check_counts("cfg", "A->B B\nB->'b'|", &[(1, ""), (2, "b"), (1, "b b")]);
}

#[test]
fn features_variables_and_booleans() {
    let grammar =
        "S -> N[AGR=?a, +NOM] V[AGR=?a]\nN[AGR=[NUM=sg, PER=3], NOM=True] -> 'he'\nN[AGR=[NUM='sg'], -NOM] -> 'him'
                   V[AGR=[NUM='sg',],] -> 'runs'\nV[AGR=[PER='3']] -> 'string'\nV[AGR=[NUM=pl]] -> 'run'";
    check_counts("fcfg", grammar, &[(1, "he runs"), (0, "he run"), (0, "him runs"), (0, "he string")]);
}

#[test]
fn a_missing_slash_is_no_slash() {
    let grammar =
        "S -> NP VP | 'who' S/NP\nS/?x -> NP VP/?x\nVP -> V NP\nVP/?x -> V NP/?x\nNP/NP ->\nNP -> 'we'\nV -> 'see'";
    check_counts("fcfg", grammar, &[(1, "we see we"), (0, "we see"), (1, "who we see"), (0, "who we see we")]);
}

#[test]
fn tags_lists_and_variable_names() {
    let grammar = "S -> P[L=[N=sg], R=[N=?n]] Q[N=?n]\nP[L=(1)[], R->(1)] -> 'p'\nQ[N=sg] -> 'sg'\nQ[N=pl] -> 'pl'";
    check_counts("fcfg", grammar, &[(1, "p sg"), (0, "p pl")]);
    check_counts(
        "fcfg",
        "S -> ?x[] 'and' ?x[]\nA -> 'a'\nB -> 'b'",
        &[(1, "a and a"), (0, "a and b"), (0, "and and and")],
    );
    check_counts(
        "fcfg",
        "S -> V[ARGS=[np, ?x]]\nV[ARGS=[np, pp]] -> 'two'\nV[ARGS=[np]] -> 'one'",
        &[(1, "two"), (0, "one")],
    );
}

/// The counts are NLTK's.
#[test]
fn rules_that_binding_makes_the_same_count_once() {
    check_counts("fcfg", "S[N=?n] -> A[N=?n]\nS[N=pl] -> A[N=pl]\nA[N=pl] -> 'w'\nA -> 'v'", &[(1, "w"), (2, "v")]);
    check_counts("fcfg", "S -> A[F=1]\nS -> A[G=1]\nS -> A\nA[F=1, G=1] -> 'w'", &[(3, "w")]);
}

#[test]
fn plain_and_feature_files_load_into_one_grammar() {
    let folder =
        Folder::with(&[("rules.fcfg", "S -> N[NUM=?n] V[NUM=?n]\nV[NUM=sg] -> 'runs'"), ("words.cfg", "N -> 'it'")]);
    assert_eq!(folder.run(&["rules.fcfg", "words.cfg", "--json", "-e", "rec it runs"]).fields("rec", "parses"), ["1"]);
}

#[test]
fn eighty_words_give_a_catalan_number_and_any_of_its_trees() {
    let factorial = |n: u32| (1..=n).map(BigUint::from).product::<BigUint>();
    let catalan = factorial(2 * 79) / (factorial(80) * factorial(79));
    let run = json("cfg", "S -> S S | 'a'", &format!("rec {}\ndraw {catalan}", "a ".repeat(80)));
    run.exits(0).has(&format!("\"parses\":{catalan},")).has(&format!("TREE {catalan} OF {catalan}"));
}

#[test]
fn only_a_cycle_inside_a_parse_makes_the_count_infinite() {
    let grammar = "S -> A | 'b'\nA -> A | 'a'\nB -> B | 'b'";
    assert_eq!(json("cfg", grammar, "rec a\nrec b").fields("rec", "parses"), ["\"infinite\"", "1"]);
    text("cfg", grammar, "rec a\ndraw").exits(0).has("TREE 1 OF infinitely many");
}

#[test]
fn files_are_decoded_and_words_compared_in_nfc() {
    let folder = Folder::with(&[]);
    folder.write("latin.cfg", b"S -> 'caf\xe9'\r\n");
    folder.write("russian.cfg", b"S -> '\xe4\xe0'");
    assert_eq!(folder.run(&["latin.cfg", "--json", "-e", "rec cafe\u{301}"]).fields("rec", "parses"), ["1"]);
    assert_eq!(
        folder.run(&["russian.cfg", "--encoding", "cp1251", "--json", "-e", "rec да"]).fields("rec", "parses"),
        ["1"]
    );
    folder.run(&["latin.cfg", "--encoding", "utf-8"]).exits(2).has("latin.cfg:1:10");
}

#[test]
fn an_unknown_extension_is_recognised_by_content_or_refused() {
    check_counts("txt", "# rules\nS -> 'a'", &[(1, "a")]);
    check_counts("txt", "% words\na ---> s.", &[(1, "a")]);
    text("txt", "Dear reader,", "").exits(2).has("--notation");
    Folder::with(&[("g.cfg", "a ---> s.")])
        .run(&["g.cfg", "--notation", "prop", "-e", "rec a"])
        .exits(0)
        .has("1 parse");
}

fn semantics(grammar: &str, words: &str) -> serde_json::Value {
    json("fcfg", grammar, &format!("rec {words}")).exits(0).records("rec")[0]["semantics"][0].clone()
}

#[test]
fn lambda_terms_reduce_without_capture() {
    let cases = [
        (r"\x y.see(x,y)", "y", r"\x.see(y,x)"),
        (r"\P.all x.(dog(x) implies P(x))", r"\y.exists x.bite(y,x)", "all x.(dog(x) -> exists y.bite(x,y))"),
        (r"\x.(-p(x) & q(x) & (x != b | r))", "a", "(-p(a) & q(a) & (-(a = b) | r))"),
        (r"\F x.F(F(x))", r"\F x.F(F(x))", r"\P x.P(P(P(P(x))))"),
        (r"\F.F(F)", r"\F.F(F)", r"(\P.P(P))(\P.P(P))"),
    ];
    for (function, argument, expected) in cases {
        let grammar =
            format!("S[SEM=<?f(?a)>] -> F[SEM=?f] A[SEM=?a]\nF[SEM=<{function}>] -> 'f'\nA[SEM=<{argument}>] -> 'a'");
        assert_eq!(semantics(&grammar, "f a"), expected);
    }
    check_counts(
        "fcfg",
        "S -> A[SEM=<\\x.p(x)>]\nA[SEM=<\\y.p(y)>] -> 'same'\nA[SEM=<\\y.q(y)>] -> 'other'",
        &[(1, "same"), (0, "other")],
    );
}

#[test]
fn tuples_concatenate_and_sets_unite() {
    let words = "\nA[T=(b, '7'), U={b, a}] -> 'x'\nA[T=(/), U={c, a}] -> 'y'";
    assert_eq!(
        semantics(&format!("S[SEM=(?l + and + ?r + ?l)] -> A[T=?l] A[T=?r]{words}"), "x y"),
        "(b, 7, and, b, 7)"
    );
    assert_eq!(semantics(&format!("S[SEM={{?l + ?r}}] -> A[U=?l] A[U=?r]{words}"), "x y"), "{a, b, c}");
}

#[test]
fn treebank_tags_odd_terminals_and_probabilities() {
    let grammar = "S -> PRP$ -NONE- '' , [0.5] | S \"it's\" [.5]\nPRP$ -> '#' [1.0]\n-NONE- -> [1]\n'' -> '\"' [1.0]\n, -> '|' [1.0]";
    check_counts("pcfg", grammar, &[(1, "# \" |"), (1, "# \" | it's it's"), (0, "#")]);
    text("pcfg", "S -> 'a' [1.5]", "").exits(2).has("g.pcfg:1:10");
}

#[test]
fn a_start_category_from_the_first_rule_is_pointed_out() {
    text("cfg", "NP -> 'it'\nS -> NP 'rains'", "rec it rains").has("The start category is NP (from the first rule)");
}

#[test]
fn left_recursion_with_an_empty_category_in_the_middle() {
    check_counts("cfg", "S -> S Gap 'a' | 'a'\nGap -> | ','", &[(1, "a"), (1, "a a , a"), (0, "a , , a"), (0, ", a")]);
}

#[test]
fn one_value_is_both_shared_and_constrained() {
    let words = "N[AGR=[NUM=sg, G=f]] -> 'she'\nN[AGR=[NUM=pl, G=f]] -> 'they'\nV[AGR=[G=f]] -> 'f'\nV[AGR=[G=m]] -> 'm'\nV[AGR=[NUM=pl]] -> 'pl'";
    let cases = [(1, "she f"), (0, "she m"), (0, "they f"), (0, "she pl")];
    check_counts("fcfg", &format!("S -> N[AGR=(1)[NUM=sg]] V[AGR->(1)]\n{words}"), &cases);
}
