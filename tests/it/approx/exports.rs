//! The text of each format, for automata small enough to write out.

use super::counting_back;
use crate::support::Folder;

pub(super) const AWKWARD: &str = r#"S -> 'new york' 'new_york' | '"hi"' '<eps>' | "it's" 'a\b|&lt;'"#;

fn saved(grammar: &str, name: &str) -> Folder {
    let folder = Folder::with(&[("g.cfg", grammar)]);
    folder.run(&["g.cfg", "-e", &format!("approx save {name}")]).exits(0);
    folder
}

#[test]
fn each_format_spells_out_a_small_automaton() {
    let grammar = "S -> 'go' T\nT -> 'up' | 'down' |";
    let folder = saved(grammar, "g.att");
    assert_eq!(folder.read("g.att"), "0\t1\tgo\n1\t2\tup\n1\t2\tdown\n1\n2\n");
    assert_eq!(folder.read("g.syms"), "<eps>\t0\ngo\t1\nup\t2\ndown\t3\n");
    for (name, lines) in [
        ("g.fsg", "FINAL_STATE 2\nTRANSITION 0 1 1 go\nTRANSITION 1 2 0.33333334 up\n"),
        ("g.fsg", "TRANSITION 1 2 0.33333334\nFSG_END\n"),
        ("g.jsgf", "public <sentence> = <s0>;\n<s0> = go <s1>;\n<s1> = (up | down)\n    | <NULL>;\n"),
        ("g.gbnf", "root ::= \"go\" s1\ns1 ::= (\" \" (\"up\" | \"down\"))?\n"),
        ("g.dot", "  1 [shape=doublecircle];\n  1 -> 2 [label=\"up, down\"];\n"),
    ] {
        let content = saved(grammar, name).read(name);
        assert!(content.contains(lines), "{content}");
    }
    let looping = saved("S -> 'a' S | 'b'", "g.gbnf").read("g.gbnf");
    assert!(looping.starts_with("root ::= (\"a\" s0 | \"b\")\ns0 ::= \" \" (\"a\" s0 | \"b\")\n#"), "{looping}");
}

#[test]
fn awkward_words_stay_words() {
    let symbols = saved(AWKWARD, "g.att").read("g.syms");
    let mut symbols: Vec<&str> = symbols.lines().map(|line| line.split_once('\t').unwrap().0).collect();
    symbols.sort_unstable();
    assert_eq!(symbols, ["\"hi\"", "<eps>", "<eps>_", r"a\b|&lt;", "it's", "new", "new_york", "york"]);
    let (jsgf, gbnf) = (saved(AWKWARD, "g.jsgf").read("g.jsgf"), saved(AWKWARD, "g.gbnf").read("g.gbnf"));
    for quoted in [r#""\"hi\"""#, r#""<eps>""#, r#""a\\b|&lt;""#] {
        assert!(jsgf.contains(quoted) && gbnf.contains(quoted), "{quoted}\n{jsgf}{gbnf}");
    }
}

#[test]
fn an_export_past_the_limit_is_coarser_and_says_so() {
    let folder = Folder::with(&[("g.cfg", &counting_back(6))]);
    let commands = "approx --max-states 20\napprox save small.att\napprox save --max-states 64 whole.att";
    let run = folder.pipe(&["g.cfg", "--json"], commands);
    assert_eq!(run.exits(0).has("coarser superset").fields("saved", "exact"), ["false", "true"]);
    let states: Vec<u64> = run.records("saved").iter().map(|record| record["states"].as_u64().unwrap()).collect();
    assert!((2..=20).contains(&states[0]) && states[1] == 64, "{states:?}");
}
