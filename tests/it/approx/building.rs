//! The methods, their options and their limits.

use super::{AGREEING, NESTED, counting_back, sentences, sizes};
use crate::support::{Folder, json, text};

#[test]
fn unfolding_keeps_contexts_apart_and_flattening_does_not() {
    let commands = "approx\napprox --method unfold\napprox --method flatten\napprox rec x m y\napprox gap";
    let run = json("cfg", "S -> 'x' M 'x' | 'y' M 'y'\nM -> 'm'", commands);
    assert_eq!(sizes(run.exits(0)), ["true 6 6", "true 6 6", "false 4 5"]);
    assert_eq!(run.fields("accept", "accepted"), ["true"]);
    assert_eq!(sentences(&run, "gap"), ["x m y", "y m x"]);
}

#[test]
fn self_embedding_is_exact_only_where_that_is_proved() {
    assert_eq!(sizes(&json("cfg", NESTED, "approx")), ["false 3 4"]);
    assert_eq!(sizes(&json("cfg", "S -> S S | 'a'", "approx")), ["true 2 2"]);
    // A category without words on one side leaves the recursion linear.
    assert_eq!(json("cfg", "S -> 'a' S E | 'b'\nE ->", "approx").fields("approx", "components"), ["[]"]);
}

#[test]
fn depth_moves_the_first_gap() {
    let run =
        json("cfg", NESTED, "approx\napprox gap 1\napprox --depth 2\napprox gap 2\napprox rec a a a a a b b b b b");
    assert_eq!(sentences(&run, "gap")[0].len(), "a a b".len());
    let mut deeper = sentences(&run, "gap").split_off(1);
    deeper.sort();
    assert_eq!(deeper, ["a a a a b b b", "a a a b b b b"]);
    assert_eq!(run.fields("accept", "accepted"), ["true"]);
}

#[test]
fn the_bad_case_of_unfolding_is_easy_for_components() {
    let rules = |count| (0..count).map(|n| format!("S -> X{n} S\nX{n} -> 'x{n}'\n")).collect::<String>() + "S -> 'y'";
    assert_eq!(sizes(&json("cfg", &rules(500), "approx")), ["true 2 501"]);
    text("cfg", &rules(12), "approx --method unfold --max-states 2000")
        .exits(2)
        .has("unfolding leads to more than 2000");
}

#[test]
fn a_large_automaton_stays_a_network() {
    let commands =
        "approx\napprox --max-states 63\napprox rec b a b b b b b\napprox rec a b b b b b b\napprox next a b";
    let run = json("cfg", &counting_back(6), commands);
    assert_eq!(sizes(&run), ["true 64 128", "true null null"]);
    assert_eq!(run.fields("accept", "accepted"), ["true", "false"]);
    assert_eq!(sentences(&run, "next"), ["a b"]);
}

#[test]
fn features_that_nothing_constrains_are_not_multiplied_out() {
    let declared: Vec<String> = (0..12).map(|n| format!("f{n}=(1,2,3,4)")).collect();
    let mut grammar = format!("start s.\ncat s#[{0}].\ncat w#[{0}].\n", declared.join(","));
    grammar += &format!("s => {}.\n", (0..12).map(|n| format!("w#[f{n}=!]")).collect::<Vec<_>>().join(", "));
    for value in 1..=4 {
        grammar +=
            &format!("w#[{}] => 'w{value} .\n", (0..12).map(|n| format!("f{n}={value}")).collect::<Vec<_>>().join(","));
    }
    assert_eq!(sizes(&json("apsg", &grammar, "approx")), ["true 13 48"]);
}

#[test]
fn a_path_that_grows_is_dropped_and_agreement_stays() {
    let grammar = "S -> A[N=?n, C=?c] B[N=?n, C=?c]\n\
                   A[N=?n, C=[S=?c]] -> 'a' A[N=?n, C=?c]\nB[N=?n, C=[S=?c]] -> 'b' B[N=?n, C=?c]\n\
                   A[N=1, C=0] -> 'x'\nA[N=2, C=0] -> 'y'\nB[N=1, C=0] -> 'x'\nB[N=2, C=0] -> 'y'";
    let run = json("fcfg", grammar, "approx\napprox rec a a x b b x\napprox rec a x b y\napprox gap 1");
    assert_eq!(run.fields("approx", "dropped"), [r#"[{"path":"C","reason":"grows"}]"#]);
    assert_eq!(run.fields("approx", "exact"), ["false"]);
    assert_eq!(run.fields("accept", "accepted"), ["true", "false"]);
    assert_eq!(run.fields("gap", "paths"), [r#"["C"]"#]);
    text("fcfg", grammar, "approx --keep C").exits(2).has("too many categories");
}

#[test]
fn growth_over_several_rules_is_found_too() {
    let grammar = "S -> A[F=?x] A[F=?x]\nA[F=[N=?x]] -> 'a' B[G=?x]\nB[G=?x] -> A[F=?x]\nA[F=0] -> 'z'";
    let run = json("fcfg", grammar, "approx\napprox rec a a z a a z");
    assert_eq!(run.has(r#""reason":"grows""#).fields("accept", "accepted"), ["true"]);
}

#[test]
fn without_a_start_category_every_category_is_one() {
    let grammar = "kim ---> np(sg).\nruns ---> vp(sg).\nrun ---> vp(pl).\nx, y ===> z if x:np(N), y:vp(N), z:s.";
    let run = json("prop", grammar, "approx generate 9\napprox --drop np.1\napprox gap");
    let mut all = sentences(&run, "sentence");
    all.sort();
    assert_eq!(all, ["kim", "kim runs", "run", "runs"]);
    assert_eq!(sentences(&run, "gap"), ["kim run"]);
}

#[test]
fn logical_constraints_are_ignored_and_forms_may_have_several_words() {
    let folder = Folder::with(&[
        ("g.grm", "Rule S -> N V\n<N> == ~[f:x]\n"),
        ("g.lex", "\\w new york\n\\c N\n\n\\w kim\n\\c N\n\\f <f> = x\n\n\\w sleeps\n\\c V\n"),
    ]);
    let run = folder.pipe(&["g.grm", "g.lex", "--json"], "approx\napprox rec new york sleeps\napprox gap");
    assert_eq!(sizes(run.exits(0)), ["false 4 4"]);
    assert_eq!(run.fields("accept", "read"), ["3"]);
    assert_eq!(sentences(&run, "gap"), ["kim sleeps"]);
}

#[test]
fn an_empty_language_is_reported_with_its_cause() {
    let run =
        json("cfg", "S -> A 'x'\nA -> 'a' B", "approx\napprox rec a x\napprox next\napprox generate 2\napprox gap");
    assert_eq!(sizes(run.exits(0).has("the rule `A -> 'a' B` needs `B`, and no rule or entry")), ["true 0 0"]);
    assert_eq!(run.fields("accept", "accepted"), ["false"]);
    text("cfg", "S -> 'a' S", "approx --method unfold").exits(0).has("never finish");
    text("fcfg", "S -> A[F=1]\nA[F=2] -> 'a'", "approx").has("needs `A`");
}

#[test]
fn a_change_of_grammar_or_start_discards_the_automaton() {
    let folder = Folder::with(&[("a.cfg", "S -> N N\nN -> 'a'"), ("b.cfg", "S -> 'b'")]);
    let run = folder.pipe(&["a.cfg", "--json"], "approx rec a\nset start N\napprox rec a\nload b.cfg\napprox rec a");
    assert_eq!(run.fields("accept", "accepted"), ["false", "true", "false"]);
}

#[test]
fn bad_options_are_errors() {
    for (command, message) in [
        ("approx --method fold", "unknown method"),
        ("approx --max-states 0", "between 1 and"),
        ("approx --method unfold --depth 1", "--depth belongs"),
        ("approx --drop NUN", "`NUM`"),
        ("approx --drop NUM --keep NUM", "both"),
        ("approx sav x.att", "`save`"),
        ("approx save x.txt", ".gbnf"),
        ("approx save missing/x.dot", "cannot write"),
        ("approx recfile missing", "cannot read"),
    ] {
        text("fcfg", AGREEING, command).exits(2).has(message);
    }
    text("cfg", NESTED, "approx --depth 18446744073709551615").exits(2).has("a depth of");
}

#[test]
fn a_network_that_is_too_large_to_flatten_keeps_its_recursion() {
    // Its automaton must remember the last twenty words, and the nesting is left-recursive too.
    let tail = "T -> 'c' T | 'd' T | 'c' U0\nU20 -> 'e'\n".to_owned()
        + &(0..20).map(|n| format!("U{n} -> 'c' U{0} | 'd' U{0}\n", n + 1)).collect::<String>();
    let grammar = format!("S -> N | T\nN -> 'a' N 'b' | N 'x' | 'y'\n{tail}");
    let nested = |closed: usize| format!("approx rec {} y x {}\n", "a ".repeat(40), "b ".repeat(closed));
    let run = json(
        "cfg",
        &grammar,
        &format!("approx\n{}{}approx next a y\napprox generate 5 --max-words 4", nested(40), nested(39)),
    );
    assert_eq!(
        (run.exits(0).fields("approx", "states"), run.fields("accept", "accepted")),
        (vec!["null".to_owned()], vec!["true".to_owned(), "false".to_owned()])
    );
    assert_eq!(run.fields("next", "words"), [r#"["b","x"]"#]);
    assert_eq!(run.records("sentence").len(), 5);
}
