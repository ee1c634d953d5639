//! Mistakes get a clear message with a place, and cost neither the grammar nor the shell.

use crate::support::{Folder, json, text};

#[test]
fn a_load_reports_every_error_with_its_place() {
    let grammar = "a ---> f:.\nb ---> @nuon.\nc ---> x\nd --> y.\ne ---> 'open.\nnoun macro cat:n.\nf ---> @noun(x).\ng ---> ‘x’.\nh ---> [X] == [f].\ni ---> x";
    let expected = [
        "1:10 expected a description, found `.`",
        "2:8 undefined macro `nuon`",
        "3:9 this clause lacks its full stop",
        "4:3 expected `--->`, `===>`, `,` or `macro`, found `-->`",
        "5:8 this quote is not closed on its line",
        "7:8 the macro `noun` takes 0 arguments, not 1",
        "8:8 unexpected `‘`",
        "9:9 a path is a list of features, such as [np, agr]",
        "10:9 this clause lacks its full stop",
    ];
    let run = json("prop", grammar, "");
    assert_eq!(run.exits(2).places("error"), expected);
    run.has("g.prop:1:10").has("1 | a ---> f:.\n  |          ^").has("did you mean `noun`?").has("curly quote");

    let run = json("fcfg", "S NP\nA[F=] -> 'a'\nB -> 'b\nC[F=1, F=2] ->\nD[F->(1)] ->\nE -> A -> B", "");
    let expected = [
        "1:3 expected `->`, found `NP`",
        "2:5 expected a value, found `]`",
        "3:6 this quote is not closed on its line",
        "4:1 the feature `F` is given twice",
        "5:6 the tag (1) has not been given a value",
        "6:8 expected a category, found `->`",
    ];
    assert_eq!(run.exits(2).places("error"), expected);
}

#[test]
fn cycles_of_macros_and_includes_are_named() {
    assert_eq!(
        json("prop", "w ---> @a.\na macro f:@b.\nb macro x ; @a.", "").places("error"),
        ["3:13 recursive macro: a -> b -> a"]
    );
    let folder =
        Folder::with(&[("a.prop", "include 'b.prop'."), ("b.prop", "include 'a.prop'.\ninclude 'none.prop'.")]);
    let expected =
        ["1:9 include cycle: a.prop -> b.prop -> a.prop", "2:9 cannot read none.prop: no such file or directory"];
    assert_eq!(folder.run(&["a.prop", "--json"]).places("error"), expected);
}

#[test]
fn what_is_unsatisfiable_is_a_warning_that_names_the_clash() {
    let grammar = "sg macro agr:num:sg.\nw ---> agr:num:pl, @sg.\na ===> b if a:f:x, b:f:y, [a] == [b].\nv ---> [f] == [f,g].\nnp ===> s if pn:x.";
    let expected = [
        "2:20 this entry for `w` is unsatisfiable: `pl` clashes with `sg` at agr:num",
        "3:27 the rule `a===>b` is unsatisfiable: `y` clashes with `x` at b:f",
        "4:8 this entry for `v` is unsatisfiable: it describes a structure that contains itself (a cycle)",
        "5:14 `pn` is not one of this rule's categories",
    ];
    assert_eq!(json("prop", grammar, "").exits(0).places("warning"), expected);
}

#[test]
fn a_failed_load_leaves_the_old_grammar() {
    let folder = Folder::with(&[("good.prop", "w ---> n."), ("bad.prop", "v ---> n. w --->")]);
    let run =
        folder.pipe(&["good.prop", "--json"], "load bad.prop\nnew_lex bad.prop\nload none.prop\nrec w\nreload\nrec w");
    assert_eq!(run.exits(2).fields("rec", "parses"), ["1", "1"]);
}

#[test]
fn a_chart_without_end_stops_and_names_its_rule() {
    let grammar = "w ---> n(z).\nx ===> y if x:a, y:b.\nsmall ===> big if small:n(X), big:n(s(X)).";
    for (setting, limit) in [
        ("", "max-growth"),
        ("set max-edges 50", "max-edges"),
        ("set max-size 40", "max-size"),
        ("set max-categories 9", "max-categories"),
    ] {
        let run = json("prop", grammar, &format!("{setting}\nrec w"));
        assert_eq!(
            (run.fields("error", "line"), run.fields("rec", "parses")),
            (vec!["3".to_owned()], vec!["null".to_owned()])
        );
        run.exits(2).has("the rule `small===>big`").has(limit);
    }
}

#[test]
fn explosive_grammars_are_refused_by_a_limit() {
    let disjunctions: String = (0..60).map(|feature| format!("f{feature}:(a;b),")).collect();
    let folder = Folder::with(&[("or.prop", &format!("w ---> {disjunctions} _."))]);
    folder.pipe(&[], "set max-solutions 100\nload or.prop").exits(2).has("max-solutions").has("or.prop:1:1");

    let doubling: String = (0..60).map(|level| format!("m{} macro l:@m{level}, r:@m{level}.\n", level + 1)).collect();
    folder.write("double.prop", format!("m0 macro a.\n{doubling}"));
    folder.pipe(&[], "set max-size 10000\nload double.prop").exits(2).has("max-size");

    text("prop", &format!("w ---> {}", "(".repeat(100_000)), "").exits(2).has("max-nesting");
    text("prop", &format!("w ---> {}a.", "a^".repeat(100_000)), "").exits(2).has("max-nesting");
    text("fcfg", &format!("S{} -> 'a'", "[F=".repeat(100_000)), "").exits(2).has("max-nesting");
    text("cfg", "\0\u{1}\u{2}", "").exits(2).has("not a text file");
}

#[test]
fn depth_within_the_limits_costs_no_stack() {
    let chain: String = (0..5_000).map(|level| format!("m{level} macro @m{}.\n", level + 1)).collect();
    text("prop", &format!("w ---> {}@m0.\n{chain}m5000 macro end.", "f:".repeat(20_000)), "rec w\ntree")
        .exits(0)
        .has("|end|");
}

#[test]
fn mistyped_commands_get_advice_and_the_rest_still_run() {
    let run = text(
        "cfg",
        "S -> 'knight'",
        "tre\ntree\nrec knihgt\nedge 0 5\nrec([a b]).\nset strat S\nrecfile --cuont x\nrec knight",
    );
    run.exits(2).has("did you mean `tree`?").has("no sentence has been parsed").has("did you mean `knight`?");
    run.has("from 0 to 1")
        .has("expected `,`")
        .has("did you mean `start`?")
        .has("did you mean `--count`?")
        .has("1 parse");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let run = text("cfg", "S -> '\u{1b}[2J'", "rec \u{1b}[2J\ndraw\nchart\nlex\n\u{1b}c");
    assert!(!run.has("\\u001b[2J").stdout.contains('\u{1b}') && !run.stderr.contains('\u{1b}'));
}
