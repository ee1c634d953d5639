//! The analysis files of AMPLE and FLEx, as a corpus and as a lexicon.

use crate::support::{Folder, shared};

const GRAMMAR: &str = "Rule S -> N V\n  <N num> = <V num>\nLet sg be <num> = sg\nLet pl be <num> = pl\n";
const TEXT: &str = "\\id a note\n\
    \\a < N dog >\n\\cat N\n\\fd sg\n\\w dog\n\n\
    \\a %3%< V walk > 3SG%< N walk > PL%< V walk > PL%\n\\cat %3%V%N%V%\n\\fd %3%=sg%=pl%=pl%\n\\w walks\n\\n .\n\n\
    \\parse\nold trees\n\\endparse\n\n\
    \\a < N dog >\n\\cat N\n\\fd sg\n\\w dog\n\n\
    \\a < V walk > PL\n\\cat V\n\\fd =pl\n\\w walks\n\\n ?\n\n\
    \\a %0%xyz%\n\\w xyz\n";

fn folder() -> Folder {
    Folder::with(&[("g.grm", GRAMMAR), ("t.ana", TEXT), ("g.lex", "\\w cat\n\\c N\n\\w naps\n\\c V\n")])
}

#[test]
fn each_token_of_a_corpus_has_its_own_analyses() {
    let run = folder().pipe(&["g.grm", "g.lex", "--json"], "recfile t.ana\nrec cat naps");
    assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "0", "0", "1"]);
    assert_eq!(run.fields("rec", "words")[1], r#"["dog","walks"]"#);
    assert_eq!(run.fields("rec", "unknown")[2], r#"["xyz"]"#);
}

#[test]
fn as_a_lexicon_the_analyses_are_pooled() {
    let run = folder().pipe(&["g.grm", "t.ana", "--json"], "lex walks\nlex dog\nrec dog walks");
    assert_eq!((run.records("entry").len(), run.fields("rec", "parses")), (4, vec!["1".to_owned()]));
    folder().pipe(&["g.grm", "t.ana"], "rec dog walks\ndraw").has("walks \u{2018}walk 3SG\u{2019}");
}

#[test]
fn the_disambiguated_file_keeps_what_some_parse_uses() {
    let folder = folder();
    folder.write("t.tak", "load grammar g\nfile disambiguate t.ana out.ana\nfile disambiguate t.ana out.ana\n");
    folder.run(&["-s", "t.tak"]).exits(0);
    let expected = TEXT
        .replace("%3%< V walk > 3SG%< N walk > PL%< V walk > PL%", "< V walk > 3SG")
        .replace("%3%V%N%V%", "V")
        .replace("%3%=sg%=pl%=pl%", "=sg")
        .replace("\\parse\nold trees\n\\endparse\n\n", "");
    assert_eq!(folder.read("out.ana").split_once('\n').unwrap().1.trim_end(), expected.trim_end());
    for own in ["t.ana", "g.lex"] {
        folder.pipe(&["g.grm", "g.lex"], &format!("recfile --force --disambiguated {own} t.ana")).exits(2);
    }
}

#[test]
fn a_baseline_notices_a_change() {
    let folder = folder();
    folder.pipe(&["g.grm"], "recfile --save-baseline b t.ana\nrecfile --baseline b t.ana").exits(0);
    folder.write("g.grm", GRAMMAR.replace("N V", "V N"));
    folder.pipe(&["g.grm"], "recfile --baseline b t.ana").exits(1);
}

#[test]
fn another_notation_takes_the_categories() {
    let folder = folder();
    folder.write("g.cfg", "S -> N V\n");
    let run = folder.pipe(&["g.cfg", "t.ana", "--json"], "rec walks walks\nrecfile --disambiguated out.ana t.ana");
    assert_eq!(run.exits(0).fields("rec", "parses"), ["1", "1", "1", "0"]);
    assert!(folder.read("out.ana").contains("\\cat %2%V%V%"));
}

#[test]
fn a_wrong_count_has_a_place() {
    let folder = folder();
    folder.write("t.ana", "\\a %3%< N a >%< V a >%\n\\w a\n");
    let run = folder.pipe(&["g.grm", "--json"], "recfile t.ana");
    assert_eq!(run.exits(2).places("error"), ["1:4 expected 3 values, found 2"]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_field_texts_count_as_in_pc_patr() {
    for (grammar, text, counts) in [
        ("Invoker", "Invoker.ana", "2"),
        ("GrammarFail", "BahBook.ana", "1"),
        ("GrammarFail", "Text2.and", "4 4 0 1"),
        ("Invoker", "ToneParsInvoker.ana", "0 0 0 0 0 0 0 0"),
    ] {
        let (grammar, text) =
            (shared(&format!("pcpatr/field/{grammar}.grm")), shared(&format!("pcpatr/analyses/{text}")));
        let commands = format!("set comment |\nset rootgloss leftheaded\nload '{grammar}'\nrecfile --count '{text}'");
        assert_eq!(Folder::with(&[]).pipe(&["--json"], &commands).exits(0).fields("rec", "parses").join(" "), counts);
    }
}
