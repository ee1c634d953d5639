//! Prolog's definite clause grammars.

use std::process::Command;

use fastrand::Rng;

use crate::support::{Folder, check_counts, json, text};

#[test]
fn choices_terminals_and_repeats_each_add_parses() {
    let grammar = "/* a comment */ :- dynamic foo/1.\n:- op(200, xfy, &).
        s --> (a ; a | []), \"x'\", ['it''s', 3]. % another
        s --> pair(A & B), { A = B }.
        a --> [a]. a --> [a].
        pair(X & Y) --> [X], [Y], { member(X, [p, q]), member(Y, [p, q]) }.
        main :- X is 1 + 2, \\+ X > 0'a, format(\"~w\\n\", [X]).";
    check_counts("pl", grammar, &[(4, "a x ' it's 3"), (1, "x ' it's 3"), (1, "q q"), (0, "p q")]);
}

#[test]
fn left_recursion_counts_every_tree() {
    check_counts("pl", "e(p(A, B)) --> e(A), [+], e(B).\ne(n) --> [n].", &[(1, "n"), (5, "n + n + n + n")]);
}

#[test]
fn goals_look_up_facts_and_clauses_in_any_file() {
    let folder = Folder::with(&[
        (
            "g.pl",
            "s --> n(N), n(M), { true }, same(N, M).\nsame(X, X) --> [].\nn(N) --> [W], { noun(W, N), W \\= cow }.",
        ),
        (
            "words.pl",
            "noun(cat, sg).\nnoun(cow, sg).\nnoun(W, pl) :- in(W, [cats, cows]).\nin(X, [X|_]).\nin(X, [_|R]) :- in(X, R).",
        ),
    ]);
    let run =
        folder.pipe(&["g.pl", "words.pl", "--json"], "rec cats cows\nrec cat cats\nrec cow cow\nset start n\nrec cat");
    assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "0", "0", "1"]);
}

#[test]
fn what_a_chart_cannot_do_has_a_message_with_its_place() {
    let errors = [
        ("s --> [a], { X is 1 }.", "1:14 `is/2` has no clause"),
        ("s --> \\+ s, [a].", "1:7 `\\+` depends on"),
        ("s --> ([a] -> [b] ; [c]).", "1:8 `->` depends on"),
        ("s, [a] --> [b].", "1:1 a rule that puts words back"),
        ("s(X) --> X.", "1:10 expected a nonterminal"),
        ("s(X) --> [a], { X \\= b }.", "1:17 `\\=` can only compare"),
        ("s(X) --> [a], { n(X) }.\nn(0).\nn(s(X)) :- n(X).", "3:12 this recursion does not end"),
        ("s --> a.\na([a|R], R).", "1:7 `a//0` has clauses with the lists spelt out"),
        ("s --> [f(a)].", "1:8 a terminal must be a word"),
        ("s --> [a]\ns --> [b].", "2:1 expected an operator or a full stop"),
        (":- if(true).\ns --> [a].", "1:4 this `if` has no"),
        ("s --> [a].\n:- endif.", "2:4 this `endif` has no"),
        ("s --> ['a].", "1:8 this is never closed"),
    ];
    for (grammar, expected) in errors {
        let found = json("pl", grammar, "").exits(2).places("error");
        assert!(found.len() == 1 && found[0].starts_with(expected), "{grammar}: {found:?}");
    }
    let warnings = [
        ("s --> [a].\ns([b|T], T).", "2:1 in Prolog this is one more rule for `s//0`"),
        ("user:term_expansion(w(W), (s --> [W])).\ns --> [a].", "1:6 `term_expansion` is not run"),
        (":- if(exists_source(x)).\ns --> [a].\n:- endif.", "1:7 only Prolog can decide"),
        ("s --> [W], {w(W)}.\nw(a).\n:- forall(member(X, [b]), assertz(w(X))).", "3:27 this goal is not run"),
        ("s --> [W], {w(W)}.\nw(a).\ninit :- retract(w(a)).", "3:9 this goal is not run"),
        ("m:s --> [a].\nn:s --> [b].", "2:3 the modules `m` and `n` both define `s`"),
        (":- use_module(words).\ns --> [a].", "1:15 a directive loads no file"),
        (":- table s//0.\ns --> [a].", "1:4 `table` is ignored"),
        ("s --> [a], !.", "1:12 this cut is ignored"),
        ("s --> [a], { nl }.", "1:14 `nl` is skipped"),
        ("s --> [a] ; t.", "1:13 no rule defines `t//0`"),
        ("s --> word(a).\nword(W) --> [W].", "2:14 this takes any word in Prolog"),
    ];
    for (grammar, expected) in warnings {
        let run = json("pl", grammar, "rec a");
        let found = run.exits(0).places("warning");
        assert!(found.len() == 1 && found[0].starts_with(expected), "{grammar}: {found:?}");
        assert_eq!(run.fields("rec", "parses"), ["1"]);
    }
}

/// Programs that start at `s`, with SWI-Prolog's counts for `a`, `b`, `c` and `a b`.
const PROGRAMS: [(&str, [u64; 4]); 11] = [
    (":- if(true).\ns --> [a].\n:- else.\ns --> [b].\n:- endif.", [1, 0, 0, 0]),
    (
        "us(no).\n:- if(us(yes)).\n:- if(true).\ns --> [a].\n:- else.\ns --> ) .\n:- endif.\n\
         :- elif(\\+ current_prolog_flag(dialect, sicstus)).\ns --> [b].\n:- else.\ns --> [c].\n:- endif.",
        [0, 1, 0, 0],
    ),
    ("s --> [a].\nend_of_file.\ns --> [b].\nThis is no Prolog", [1, 0, 0, 0]),
    (
        ":- dynamic w/1, v/1.\ns --> [W], {w(W) ; v(W)}.\nw(a).\n:- assertz(w(b)), asserta((w(X) :- X = b)).",
        [1, 2, 0, 0],
    ),
    ("s --> m:t, user:u.\nm:t --> [W], {lists:member(W, [a])}.\nu --> [] ; [b].", [1, 0, 0, 1]),
    (
        ":- set_prolog_flag(double_quotes, chars).\ns --> w(\"ab\").\nw([]) --> [].\nw([H|T]) --> [H], {member(H, \"abc\")}, w(T).",
        [0, 0, 0, 1],
    ),
    (":- set_prolog_flag(double_quotes, atom).\ns --> \"t\".\nt --> [W], {W = \"c\"}.", [0, 0, 1, 0]),
    ("s --> ['\"a\"'] ; ['''b'''] ; ['\\x63\\'].", [0, 0, 1, 0]),
    ("s() --> [a|[b]].", [0, 0, 0, 1]),
    ("s --> [a], {'\"x\"' = \"x\"} ; [b], {1_000 = 1000}.", [0, 1, 0, 0]),
    (
        "s --> [W], {w(f([x, W]), 1)} ; [a, b], {w(f([_, z]), _)}.\nw(f([x, a]), 1).\nw(f([x|_]), 2).\nw(f([y, b]), 1).\n\
         w(f([_, c]), _).\nw(g, 1).\nw(_, 3).\nw(f([x]), 1).\nw(f([x, a]), 1).\nw(f([q, z]), 4).\nw(f([x|[b]]), 1).",
        [2, 1, 1, 3],
    ),
];
const SENTENCES: [&str; 4] = ["a", "b", "c", "a b"];

#[test]
fn directives_prefixes_and_quotes_are_followed() {
    for (program, counts) in PROGRAMS {
        check_counts("pl", program, &Vec::from_iter(counts.into_iter().zip(SENTENCES)));
        assert_eq!(json("pl", program, "").places("warning"), [""; 0], "{program}");
    }
    let codes = ":- set_prolog_flag(double_quotes, codes).\ns --> \"a\", [D], {member(D, \"01\")}, `b`.";
    check_counts("pl", codes, &[(1, "a 1 b"), (0, "a 49 b")]);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn the_counts_of_those_programs_are_swi_prologs() {
    for (program, counts) in PROGRAMS {
        let folder = Folder::with(&[("g.pl", &format!("n0(_) --> s.\n{program}").replace("user:u", "u"))]);
        assert_eq!(
            swi_prolog(&folder, &["g.pl".to_owned()], &SENTENCES),
            counts.map(|count| count.to_string()),
            "{program}"
        );
    }
}

/// Trying each fact for each word would take far longer than `max-seconds`.
#[test]
fn a_large_lexicon_of_facts_is_looked_up_by_index() {
    let facts = |fact: fn(usize) -> String| (0..20_000).map(fact).collect::<String>();
    let lexicon = facts(|n| format!("word(w{n}).\n")) + &facts(|n| format!("entry(noun, [w{n}], l{n}).\n"));
    let listed = format!("s --> [W], {{member(W, [{}z])}}.\n", facts(|n| format!("v{n}, ")));
    let grammar = format!("s --> n(_).\nn(L) --> [W], {{word(W), entry(noun, [W], L)}}.\n{listed}{lexicon}");
    check_counts("pl", &grammar, &[(1, "w19999"), (1, "v7")]);
}

#[test]
fn explosive_rules_stop_at_a_limit() {
    text("pl", &format!("s --> {}a.", "(".repeat(100_000)), "").exits(2).has("max-nesting");
    text("pl", &format!("s(a{}) --> [].", "-a".repeat(100_000)), "").exits(2).has("max-nesting");
    let folder = Folder::with(&[("g.pl", &format!("s --> {}[].", "([a] ; [b]), ".repeat(60)))]);
    folder.pipe(&[], "set max-solutions 10\nload g.pl").exits(2).has("max-solutions");
}

#[test]
fn why_cites_the_fact_behind_a_value() {
    let run = Folder::with(&[]).pipe(&["grammars/garden.pl"], "why her digs");
    run.has("garden.pl:3").has("pronoun(her, singular, object).");
}

fn random_term(random: &mut Rng, depth: usize) -> String {
    let shapes = ["x", "y", "X", "X", "Y", "_", "1", "'1'", "f(#)", "[#|Y]", "#-#"];
    let shape = shapes[random.usize(..if depth < 1 { shapes.len() } else { 6 })];
    shape.chars().map(|next| if next == '#' { random_term(random, depth + 1) } else { next.to_string() }).collect()
}

/// Until it has taken a word, a body calls only later nonterminals, so that Prolog's search ends.
fn random_body(random: &mut Rng, lowest: usize, depth: usize) -> String {
    let (mut parts, mut lowest) = (Vec::new(), lowest);
    for _ in 0..random.usize(1..=2) {
        let term = random_term(random, 0);
        parts.push(match random.usize(..12) {
            0..4 if lowest < 3 => format!("n{}({term})", random.usize(lowest..3)),
            4 if depth < 2 => {
                let [left, right] = [(); 2].map(|()| random_body(random, lowest, depth + 1));
                format!("({left} {} {right})", if random.bool() { ";" } else { "|" })
            }
            5 => format!("{{ {} = ({term}) }}", random_term(random, 1)),
            6 => format!("{{ {} }}", ["p(X)", "q(X, Y)", "(p(Y) ; X = y)", "member(X, [x, y, x])"][random.usize(..4)]),
            7 => "[]".to_owned(),
            other => {
                lowest = 0;
                ["[a]", "[b]", "[a, b]", "\"b\"", "[W], { w(W, X) }"][(other + random.usize(..5)) % 5].to_owned()
            }
        });
    }
    parts.join(", ")
}

const FACTS: &str = "p(x).\np(f(_)).\nq(X, Y) :- p(X), p(Y).\nq(Z, Z).\nw(a, x).\nw(b, y).\nw(b, _).\n";

/// Prints the number of solutions for each sentence in each file.
const DRIVER: &str = "
count(File, Module) :- load_files(Module:File, []),
    forall(sentence(Words), (aggregate_all(count, phrase(Module:n0(_), Words), Count), writeln(Count))).
main :- set_prolog_flag(occurs_check, true), style_check(-singleton), current_prolog_flag(argv, Files),
    forall(member(File, Files), count(File, File)).
";

fn swi_prolog(folder: &Folder, files: &[String], sentences: &[&str]) -> Vec<String> {
    let facts: String = sentences.iter().map(|words| format!("sentence([{}]).\n", words.replace(' ', ","))).collect();
    folder.write("driver.pl", facts + DRIVER);
    let arguments = ["-q", "-g", "main", "-t", "halt", "driver.pl", "--"];
    let swipl = Command::new("swipl").current_dir(folder.path("")).args(arguments).args(files).output().unwrap();
    assert!(swipl.status.success(), "{}", String::from_utf8_lossy(&swipl.stderr));
    String::from_utf8(swipl.stdout).unwrap().lines().map(str::to_owned).collect()
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn counts_are_swi_prologs_numbers_of_solutions() {
    let sentences = ["a", "b", "a a", "a b", "b a", "b b", "a b a", "a b b", "b a b", "b b b", "a b a b"];
    let (mut random, folder) = (Rng::with_seed(14), Folder::with(&[("corpus", &sentences.join("\n"))]));
    let files: Vec<String> = (0..200).map(|number| format!("g{number}.pl")).collect();
    for file in &files {
        let mut grammar = ":- set_prolog_flag(double_quotes, chars).\n".to_owned();
        for mother in [0, 0, 0, 1, 1, 2, 2] {
            grammar += &format!(
                "n{mother}({}) --> {}.\n",
                random_term(&mut random, 0),
                random_body(&mut random, mother + 1, 0)
            );
        }
        folder.write(file, grammar + FACTS);
    }
    let expected = swi_prolog(&folder, &files, &sentences);
    let commands: String = files.iter().map(|file| format!("load {file}\nrecfile --count corpus\n")).collect();
    let found = folder.pipe(&["--json"], &commands).exits(0).fields("rec", "parses");
    assert_eq!(found.len(), expected.len());
    for (file, (found, expected)) in
        files.iter().zip(found.chunks(sentences.len()).zip(expected.chunks(sentences.len())))
    {
        assert_eq!(found, expected, "{}", folder.read(file));
    }
    let ambiguous = expected.iter().filter(|count| !["0", "1"].contains(&count.as_str())).count();
    assert!(ambiguous > 200, "only {ambiguous} sentences have several parses");
}
