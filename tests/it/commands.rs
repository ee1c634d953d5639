//! The commands, and the ways of typing and running them.

use crate::support::{Folder, json_on_file, on_file, project, text};

#[test]
fn a_query_and_a_plain_command_do_the_same() {
    let pairs = [
        ("lex(sheep).", "lex sheep"),
        ("rule((np, vp ===> s)).", "rule np,vp===>s"),
        ("macro(plural).", "macro plural"),
        ("macro.", "macro"),
        ("rec([the, 'knights',\n  feast]). % a comment", "rec the knights feast"),
        ("tree.", "tree"),
        ("tree(0,2).", "tree 0 2"),
        ("edge(0, 1).", "edge 0 1"),
        ("set(start, cat:np).", "set start cat:np"),
        ("set(start).", "set start"),
        ("halt.", "quit"),
        ("nonsense.", "more nonsense"),
    ];
    let grammar = project("grammars/agreement.prop");
    let queries = on_file(&grammar, &pairs.map(|pair| pair.0).join("\n"));
    assert_eq!(queries.exits(0).stdout, on_file(&grammar, &pairs.map(|pair| pair.1).join("\n")).exits(0).stdout);
    queries.has("WORD: sheep").has("RULE: np,vp===>s").has("MACRO: singular").has("AFTER GETTING:").has("<knights>");
}

#[test]
fn a_plain_sentence_is_taken_as_it_is() {
    let run = json_on_file(&project("grammars/agreement.prop"), "rec (a) 's % \"b\" ? .");
    assert_eq!(run.fields("rec", "words"), [r#"["(a)","'s","%","\"b\"","?","."]"#]);
}

#[test]
fn the_rec_record_is_the_documented_one() {
    let run = json_on_file(&project("grammars/agreement.prop"), "rec the sheep feasted\nrec the dog dog\nhelp\ntree");
    let expected = r#"{"type":"rec","words":["the","sheep","feasted"],"parses":1,"categories":1,"unknown":[],"expected":null,"ok":true}
{"type":"rec","words":["the","dog","dog"],"parses":0,"categories":0,"unknown":["dog"],"expected":null,"ok":true}
"#;
    assert_eq!(run.exits(0).stdout, expected);
}

#[test]
fn a_tree_shows_what_the_whole_parse_resolved() {
    let run = on_file(&project("grammars/agreement.prop"), "rec the sheep feasts\nedge 0 2\ntree");
    let (edge, tree) = run.stdout.split_once("TREE 1").unwrap();
    assert!(!edge.contains("|sg|"));
    assert!(
        tree.contains("agr : (1) num : |sg|") && tree.contains("cat : |n|\n        agr : (1)\n        <sheep>"),
        "{tree}"
    );
}

#[test]
fn commands_and_sessions_run_in_the_order_given() {
    let folder = Folder::with(&[("g.cfg", "S -> 'a'"), ("one", "rec b")]);
    let run = folder.run(&["g.cfg", "--json", "-e", "rec a", "-s", "one", "-e", "rec c"]);
    assert_eq!(run.fields("rec", "words"), [r#"["a"]"#, r#"["b"]"#, r#"["c"]"#]);
}

#[test]
fn each_part_of_a_grammar_can_be_replaced() {
    let folder = Folder::with(&[
        ("one.pl", "n macro noun. a ---> @n. x, y ===> z if x:noun, y:noun, z:s."),
        (
            "two file.pl",
            "n macro other. own macro noun. b ---> @n. c ---> @own. x, y, w ===> z if x:noun, y:noun, w:noun, z:s.",
        ),
    ]);
    let commands = "new_lex 'two file.pl'\nrec a a\nrec b c\nnew_rules('two file.pl').\nrec b c\nrec b c c\nnew_macros two\\ file.pl\nrec b c c\nnew_grammar one.pl\nrec a a";
    assert_eq!(
        folder.pipe(&["one.pl", "--json"], commands).exits(0).fields("rec", "parses"),
        ["0", "1", "0", "1", "0", "1"]
    );
}

#[test]
fn the_start_category_can_be_set_and_survives_reload() {
    let commands = "rec the sheep\nset start np\nrec the sheep\nreload\nrec the sheep\nset start none\nrec feast\nset start default\nrec feast";
    assert_eq!(
        json_on_file(&project("grammars/agreement.prop"), commands).exits(0).fields("rec", "parses"),
        ["0", "1", "1", "2", "0"]
    );
    text("fcfg", "S -> N\nN[NUM=sg] -> 'it'", "set start N[NUM=du]\nrec it\nset start N[NUM=sg]\nrec it")
        .has("no rule or entry")
        .has("no parse")
        .has("1 parse");
}

#[test]
fn the_tracer_prints_every_edge_and_asks_no_pipe() {
    let run = text("cfg", "S -> A B\nX -> A A\nA -> 'a'\nB -> 'b'", "edge_trace\nrec a b\nno_edge_trace\nrec a b");
    assert_eq!(
        (run.stdout.matches("NEW INACTIVE EDGE").count(), run.stdout.matches("NEW ACTIVE EDGE").count()),
        (3, 2)
    );
    assert!(!run.stdout.contains('?'));
}

#[test]
fn a_pipe_gets_colour_only_on_request() {
    let folder = Folder::with(&[("g.cfg", "S -> 'a'")]);
    assert!(!folder.run(&["g.cfg", "-e", "rec a"]).stdout.contains('\u{1b}'));
    assert!(folder.run(&["g.cfg", "-e", "rec a", "--color", "always"]).stdout.contains('\u{1b}'));
}

#[test]
fn drawings_stay_aligned_with_wide_characters() {
    text("cfg", "S -> A B\nA -> '騎士'\nB -> 'x'", "rec 騎士 x\ndraw")
        .has("   S\n ┌─┴──┐\n A    B\n │    │\n騎士  x\n");
}

#[test]
fn every_command_is_in_the_reference_and_its_example_runs() {
    let pages = std::fs::read_dir(project("docs")).unwrap();
    let reference: String = pages.filter_map(|page| std::fs::read_to_string(page.unwrap().path()).ok()).collect();
    let listing = Folder::with(&[]).run(&["-e", "help"]).stdout;
    let usages = listing.lines().filter_map(|line| line.strip_prefix("  ")).filter(|line| !line.starts_with(' '));
    let names: Vec<&str> = usages.filter_map(|usage| usage.split(' ').next()).collect();
    assert!(names.contains(&"recfile"));
    for name in names.into_iter().chain(["approx rec", "approx recfile", "approx next", "approx gap", "approx save"]) {
        assert!(reference.contains(&format!("`{name}")), "the docs lack {name}");
        let help = Folder::with(&[]).run(&["-e", &format!("help {name}")]).stdout;
        let example = help.split_once("Example: ").unwrap().1.trim();
        // This needs an editor, which the terminal's tests give it.
        if name == "edit" {
            continue;
        }
        let commands = format!("train grammars/lfg/news.mrg\nrec the knights feast\n{example}");
        let grammar = match name {
            "realise" | "paraphrase" | "translate" => "grammars/esperanto",
            _ if name.contains(' ') => "grammars/agreement.prop",
            _ => "grammars/english.prop",
        };
        on_file(grammar, &commands).exits(0);
    }
}
