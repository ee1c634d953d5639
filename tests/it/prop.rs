//! The PROP notation.

use crate::support::{Folder, check_counts, json, text};

/// The matrices of the entries that a description compiles to, with single spaces and `/` for line ends.
fn solutions(description: &str, macros: &str) -> Vec<String> {
    let run = text("prop", &format!("w ---> {description}.\n{macros}"), "lex w");
    let entries = run.exits(0).stdout.split("WORD:").skip(1);
    let squeeze = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    entries.map(|entry| entry.trim_end().lines().skip(2).map(squeeze).collect::<Vec<_>>().join(" / ")).collect()
}

#[test]
fn descriptions_compile_to_their_minimal_solutions() {
    let cases: &[(&str, &[&str])] = &[
        ("a", &["|a|"]),
        ("_", &[""]),
        ("f:a, g:h:b, _", &["f : |a| / g : h : |b|"]),
        ("[f] == [g,h], f:i:a, g:h:j:b", &["f : (1) i : |a| / j : |b| / g : h : (1)"]),
        ("f:([g] == [h])", &["f : g : (1) / h : (1)"]),
        ("f:a, g:b ; f:c", &["f : |a| / g : |b|", "f : |c|"]),
        ("f:(a ; b), g:c", &["f : |a| / g : |c|", "f : |b| / g : |c|"]),
        ("f:a ; f:a, g:b ; f:a", &["f : |a|"]),
        ("f:a, g:a ; [f] == [g]", &["f : (1) / g : (1)"]),
        ("(f:a ; f:b), (f:b ; f:c)", &["f : |b|"]),
        ("f:X, g:X", &["f : (1) / g : (1)"]),
        ("'Quoted atom':'it''s', n:3, s: -, m: -1", &["Quoted atom : |it's| / n : |3| / s : |-| / m : |-1|"]),
        ("f:p(X, q(a)), g:X", &["f : |p((1),q(a))| / g : (1)"]),
        ("p(X, X), p(a, _)", &["|p(a,a)|"]),
        ("[a, b | T], [_, _, c]", &["|[a,b,c]|"]),
        ("(a-b)-(c-d)/e^f", &["|a-b-(c-d)/e^f|"]),
        ("f:a /* g:b, */ % h:c,\n", &["f : |a|"]),
        ("if:start, macro:include", &["if : |start| / macro : |include|"]),
        ("число:мн", &["число : |мн|"]),
    ];
    for (description, expected) in cases {
        assert_eq!(solutions(description, ""), *expected, "{description}");
    }
}

#[test]
fn macros_are_usable_before_their_definition_and_take_descriptions() {
    let macros = "np macro cat:np. agr(N, P) macro num:N, per:P. both(X) macro l:X, r:X. pair macro l:Y, r:Y.";
    assert_eq!(
        solutions("@np, @ agr(sg, (1;2))", macros),
        ["cat : |np| / num : |sg| / per : |1|", "cat : |np| / num : |sg| / per : |2|"]
    );
    assert_eq!(solutions("@both(@np)", macros), ["l : (1) cat : |np| / r : (1)"]);
    assert_eq!(solutions("x:@pair, y:@pair", macros), ["x : l : (1) / r : (1) / y : l : (2) / r : (2)"]);
}

#[test]
fn keywords_and_quoted_atoms_are_words() {
    let grammar = "if ---> x. start ---> x. macro ---> x. include ---> x. '''s' ---> x. '.' ---> x. 7 ---> x.
                   if, macro ===> start if if:x, macro:x, start:x.";
    check_counts("prop", grammar, &[(1, "if start"), (2, "macro 's ."), (1, "include 7")]);
}

#[test]
fn a_unification_that_makes_a_cycle_fails() {
    let grammar = "loop ---> [f] == [g]. fine ---> f:_. d ===> m if [d,f] == [d,g,h], m:done. start done.";
    check_counts("prop", grammar, &[(0, "loop"), (1, "fine")]);
    check_counts(
        "prop",
        "same ---> p(X, X). other ---> p(_, _). d ===> m if d:p(Y, q(Y)), m:s. start s.",
        &[(0, "same"), (1, "other")],
    );
}

#[test]
fn empty_categories_stand_anywhere_in_a_rule() {
    let grammar = "start s. a ---> a. [] ===> e if e:e. p, q, r, t ===> s if p:e, q:a, r:e, t:(a ; e), s:s.";
    check_counts("prop", grammar, &[(1, "a"), (1, "a a"), (0, "a a a"), (0, "")]);
}

#[test]
fn identical_rules_and_entries_count_once() {
    check_counts("prop", "start s. w ---> n. w ---> n. a ===> b if a:n, b:s. c ===> d if d:s, c:n.", &[(1, "w")]);
    check_counts("prop", "start s. w ---> f:x, g:y. a ===> b if a:f:x, b:s. a ===> b if a:g:y, b:s.", &[(2, "w")]);
}

#[test]
fn subsumption_drops_the_specific_edge_whichever_comes_first() {
    for entries in ["w ---> cat:n. w ---> cat:n, num:sg.", "w ---> cat:n, num:sg. w ---> cat:n."] {
        let run = json("prop", entries, "rec w\nedge 0 1\nset subsumption off\nrec w");
        assert_eq!(run.fields("rec", "parses"), ["1", "2"]);
        assert_eq!(run.fields("rec", "categories"), ["1", "2"]);
        assert_eq!(run.fields("edge", "subsumed_by").iter().filter(|edge| *edge != "null").count(), 1);
    }
}

#[test]
fn terms_that_merely_unify_do_not_subsume() {
    check_counts("prop", "w ---> p(a, _). w ---> p(_, b).", &[(2, "w")]);
}

#[test]
fn includes_are_relative_and_read_once() {
    let folder = Folder::with(&[
        ("g/main.prop", "include 'parts/words.prop'. include('parts/macros.prop'). a ===> b if a:@n, b:s. start s."),
        ("g/parts/words.prop", "include 'macros.prop'. w ---> @n."),
        ("g/parts/macros.prop", "n macro cat:n."),
    ]);
    let run = folder.run(&["g/main.prop", "--json", "-e", "rec w"]);
    assert_eq!(run.exits(0).fields("rec", "parses"), ["1"]);
    assert_eq!(run.records("warning").len(), 0);
}
