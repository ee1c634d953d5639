//! Input that would explode is refused by name, within a cap on memory and time.

use std::time::Duration;

use assert_cmd::Command;

use crate::support::{Folder, PROGRAM, Run};

const DEPTH: usize = 500_000;

/// `cap` is an option of the shell's `ulimit`.
fn capped(cap: &str, folder: &Folder, commands: &str) -> Run {
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &format!("trap '' XFSZ; ulimit {cap}; exec \"$0\" --jobs 1"), PROGRAM])
        .current_dir(folder.path(""));
    Run::of(shell.write_stdin(commands).timeout(Duration::from_secs(300)).output().unwrap())
}

/// The file must be refused, and the grammar that was there before must still parse.
#[track_caller]
fn is_refused(name: &str, content: impl AsRef<[u8]>, reason: &str) {
    let folder = Folder::with(&[]);
    folder.write(name, content);
    let command = match name.rsplit('.').next().unwrap() {
        "tpl" => "templates",
        "mrg" => "annotate",
        "model" => "model",
        "txt" => "recfile",
        "session" => "replay",
        _ => "load",
    };
    let commands = format!(
        "load grammars/agreement.prop\nset max-size 100000\nset max-solutions 500\n{command} {name}\nrec the knights feast"
    );
    capped("-v 2000000", &folder, &commands).exits(2).has(reason).has(name).has("1 parse");
}

fn sixty(line: impl Fn(usize, usize) -> String) -> String {
    (0..60).map(|level| line(level, level + 1)).collect()
}

#[test]
fn half_a_million_brackets_in_each_notation() {
    let cases = [
        ("g.prop", "w ---> ", "(", ")"),
        ("g.prop", "w ---> ", "[", "]"),
        ("g.prop", "w ---> ", "a^", ""),
        ("g.fcfg", "S", "[F=", "]"),
        ("g.fcfg", "S[F=", "{", "}"),
        ("g.fcfg", "S[F=<", "(", ")"),
        ("g.grm", "Rule S -> ", "{", "}"),
        ("g.grm", "Rule S -> A <A> == ", "~", ""),
        ("g.grm", "Let t be <f> = ", "[f: ", "]"),
        ("g.yap", "\"a\" : S {L=", "(", ")"),
        ("g.lfg", "S -> ", "(", ")"),
        ("g.lfg", "a: A, ", "[", "]"),
        ("g.jsgf", "public <s> = ", "(", ")"),
        ("t.tpl", "S:s > ", "[", "]"),
        ("t.mrg", "", "(S ", ")"),
        ("s.session", "set start ", "(", ")"),
    ];
    for (name, start, open, close) in cases {
        is_refused(name, format!("{start}{}a{}.", open.repeat(DEPTH), close.repeat(DEPTH)), "max-nesting");
    }
    is_refused("g.grm", format!("Rule S -> A <A {}> = x", "f ".repeat(DEPTH)), "max-nesting");
    is_refused("g.lex", format!("\\w a\n\\c A\n\\f <{}> = x", "f ".repeat(DEPTH)), "max-nesting");
    is_refused("g.cfg", format!("S -> {}", "A ".repeat(10_000)), "max-daughters");
    // Nothing nests in APSG.
    is_refused("g.apsg", format!("s => {}", "[".repeat(DEPTH)), "expected `]`");
}

#[test]
fn typed_grammars_that_nest_double_or_include_themselves() {
    let is_refused = |types: String, reason: &str| {
        let folder = Folder::with(&[("config.tdl", "grammar-top := \"g.tdl\"."), ("g.tdl", &types)]);
        let commands = "load grammars/agreement.prop\nset max-size 100000\nset max-types 5000\nload config.tdl\nrec the knights feast";
        capped("-v 2000000", &folder, commands).exits(2).has(reason).has(".tdl").has("1 parse");
    };
    for (open, close) in [("[ F ", " ]"), ("< ", " >"), ("<! ", " !>")] {
        is_refused(format!("t := *top* & {}t{}.", open.repeat(DEPTH), close.repeat(DEPTH)), "max-nesting");
    }
    is_refused(format!("t := *top* & [ {}F t ].", "F.".repeat(DEPTH)), "max-nesting");
    is_refused(":include \"g\".".to_owned(), "includes itself");
    let doubling = sixty(|n, next| {
        format!("t{next} := *top* & [ L{n} t{n} & [ M{n} *top* ], R{n} t{n} & [ M{n} *top* ], M{next} *top* ].\n")
    });
    is_refused(format!("t0 := *top* & [ M0 *top* ].\n{doubling}"), "max-size");
    // Each set of these types has a lower bound of its own.
    let all_but =
        |n: usize| (0..60).filter(|&other| other != n).map(|other| format!("a{other}")).collect::<Vec<_>>().join(" & ");
    is_refused(sixty(|n, _| format!("a{n} := *top*.\nb{n} := {}.\n", all_but(n))), "max-types");
}

#[test]
fn sixty_independent_disjunctions() {
    let cases = [
        ("g.prop", format!("w ---> {}_.", sixty(|n, _| format!("f{n}:(a;b), ")))),
        ("g.grm", format!("Let t be {}", sixty(|n, _| format!("<f{n}> = {{a b}} ")))),
        ("g.grm", format!("Rule S -> A {}", sixty(|n, _| format!("{{<A f{n}> = a / <A f{n}> = b}} ")))),
        ("g.grm", format!("Rule S -> {}", sixty(|n, _| format!("(A{n}) ")))),
        ("g.lfg", format!("a: A{}.", sixty(|n, _| format!(", ^ F{n} = a || ^ F{n} = b")))),
    ];
    cases.iter().for_each(|(name, content)| is_refused(name, content, "max-solutions"));
}

#[test]
fn definitions_that_double_at_each_level() {
    let cases = [
        ("g.prop", "m0 macro a.\n", sixty(|n, next| format!("m{next} macro l:@m{n}, r:@m{n}.\n"))),
        ("g.grm", "Let m0 be <f> = a\n", sixty(|n, next| format!("Let m{next} be <l> = [m{n}] <r> = [m{n}]\n"))),
        ("g.grm", "Constraint c0 is [f: a]\n", sixty(|n, next| format!("Constraint c{next} is c{n} & c{n}\n"))),
        (
            "g.yap",
            "category S {FS_LIST L;};\nT0 : S {};\n",
            sixty(|n, next| format!("T{next} : S {{L=[T{n} {{}}, T{n} {{}}];}};\n")),
        ),
        ("g.lfg", "let a0 = ^ F = x.\n", sixty(|n, next| format!("let a{next} = @a{n}, @a{n}.\n"))),
        ("t.tpl", "let a0 = ^ F = x.\n", sixty(|n, next| format!("let a{next} = @a{n}, @a{n}.\n"))),
    ];
    cases.iter().for_each(|(name, first, rest)| is_refused(name, format!("{first}{rest}"), "max-size"));
    let defaults = format!("Let m0 be <f> = !a\n{}", sixty(|n, next| format!("Let m{next} be m{n} m{n}\n")));
    capped("-v 2000000", &Folder::with(&[("g.grm", &defaults)]), "load g.grm\nmacro m60").exits(0).has("f : |a|");
}

#[test]
fn cycles_of_files_and_binary_files() {
    is_refused("g.prop", "include 'g.prop'.", "include cycle");
    is_refused("s.session", "replay s.session", "replays itself");
    let noise: Vec<u8> = std::iter::repeat_with({
        let mut random = fastrand::Rng::with_seed(1);
        move || random.u8(..)
    })
    .take(100_000)
    .collect();
    for extension in "prop fcfg apsg grm lex yap lfg tdl jsgf tpl mrg model txt session".split(' ') {
        is_refused(&format!("noise.{extension}"), &noise, "not a text file");
    }
}

#[test]
fn a_rule_that_grows_its_mother_in_two_ways_is_stopped_by_its_growth() {
    let folder = Folder::with(&[("g.prop", "a ---> n(z).\nx ===> y if x:n(X), y:(n(s(X)) ; n(t(X,X))).")]);
    capped("-v 2000000", &folder, "load g.prop\nrec a").exits(2).has("max-growth").has("the rule `x===>y`");
    capped("-v 2000000", &folder, "load g.prop\ngenerate 2").exits(2).has("max-growth");
}

/// The address space is capped too, at a size that each of these would pass if nothing stopped it.
#[test]
fn loading_and_saving_keep_to_max_memory() {
    let numbered = |count: usize, line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    let facts = numbered(80, |n| format!("p(x{n}).\n")) + &format!("big([{}y]).", numbered(200, |n| format!("y{n},")));
    let cases = [
        ("g.pl", format!("s(A,B,C,L) --> [a], {{p(A), p(B), p(C), big(L)}}.\n{facts}")),
        ("g.lexc", "LEXICON Root\n< [[[a b]^1000]^1000]^1000 > # ;".to_owned()),
        ("g.lexc", "LEXICON Root\n< ~[[a|b]* a [a|b]^40] > # ;".to_owned()),
        ("g.cfg", format!("S -> {}A", "A B | ".repeat(1_000_000))),
        ("g.jsgf", format!("public <s> = {}a;", "a | ".repeat(2_000_000))),
    ];
    for (name, content) in cases {
        let commands = format!("load grammars/agreement.prop\nset max-memory 20\nload {name}\nrec the knights feast");
        capped("-v 500000", &Folder::with(&[(name, &content)]), &commands)
            .exits(2)
            .has("max-memory")
            .has(name)
            .has("1 parse");
    }
    let folder = Folder::with(&[("g.jsgf", &format!("public <s> = (a|b)* a {};", "(a|b) ".repeat(28)))]);
    capped("-v 500000", &folder, "set max-memory 10\nload g.jsgf\napprox save --max-states 50 g.fsg")
        .exits(0)
        .has("coarser");
}

#[test]
fn a_very_long_list_parses_and_is_refused_where_it_would_not_fit() {
    let folder = Folder::with(&[("g.prop", &format!("w ---> [{}a].", "a,".repeat(20_000)))]);
    capped("-v 2000000", &folder, "load g.prop\nrec w\napprox\nexport g.grm")
        .exits(2)
        .has("1 parse")
        .has("max-memory")
        .has("max-nesting");
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_file_and_no_other() {
    let folder = Folder::with(&[("s.session", "help\nhelp annotate\nhelp approx\n")]);
    let setup = "load grammars/abc.prop\nrecfile --save-baseline b grammars/abc.txt\ntrain --save m sessions/annotating/market.trees";
    folder.pipe(&[], setup).exits(0);
    let contents = || ["s.session", "b", "m"].map(|name| folder.read(name));
    let before = contents();
    let commands = "load grammars/english.prop\nrecfile --save-baseline b grammars/english.txt\n\
                    train --save m grammars/lfg/news.mrg\nreplay --bless s.session\nexport out.grm";
    assert_eq!(capped("-f 2", &folder, commands).exits(2).stderr.matches("file too large").count(), 4);
    assert_eq!((contents(), std::fs::read_dir(folder.path("")).unwrap().count()), (before, 3));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let script = "yes 'the knights feast' | { \"$0\" grammars/agreement.prop --json -e 'recfile -'; echo \"status $?\" >&2; } | head -1";
    let run =
        Run::of(Command::new("sh").args(["-c", script, PROGRAM]).timeout(Duration::from_secs(300)).output().unwrap());
    assert!(run.has("\"parses\":1").stderr.ends_with("start cat:s\nstatus 0\n"), "{}", run.stderr);
}
