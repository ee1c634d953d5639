//! No command destroys work.

use crate::support::Folder;

const GRAMMAR: &str = "S -> A B [0.5] | B [0.5]\nA -> 'a' [1.0]\nB -> 'b' [0.5] | 'c' [0.5]\n";
const OTHER_GRAMMAR: &str = "S -> A B [1.0]\nA -> 'a' [0.5] | 'd' [0.5]\nB -> 'b' [0.5] | C [0.5]\nC -> 'b' [1.0]\n";
const TREEBANK: &str = "(S (NP-SBJ (NNS owls)) (VP (VBP hoot)))\n(S (NP-SBJ (NNS cats)) (VP (VBP purr)))\n";

/// A command with `!` where `--force` goes, the file that it writes, and a person's file of that name.
const WRITES: &[(&str, &str, &str)] = &[
    ("export ! o.cfg", "o.cfg", "# not a chartwright export 1\nS -> 'mine'\n"),
    ("export ! o.prop", "o.prop", "mine ---> cat:n.\n"),
    ("export ! o.grm", "o.grm", "Rule S -> A\n"),
    ("export ! o.grm", "o.lex", "\\w mine\n\\c A\n"),
    ("record ! o.session\nrec a b", "o.session", "# chartwright session 1\nrec a\n| no parse\n"),
    ("recfile ! --junit o.xml c.txt", "o.xml", "<?xml version=\"1.0\"?>\n<project/>\n"),
    ("recfile ! --save-baseline o.base c.txt", "o.base", "1 : a b\n"),
    ("rec a b\ntree ! --save o.svg", "o.svg", "<svg xmlns=\"http://www.w3.org/2000/svg\"/>\n"),
    ("rec a b\ndraw ! --save o.dot", "o.dot", "digraph tree {\n  a -> b;\n}\n"),
    ("rec a b\nchart ! --save o.dot", "o.dot", "digraph chart {\n  a -> b;\n}\n"),
    ("rec a b\ntree ! --save o.tex", "o.tex", "\\documentclass{article}\n"),
    ("rec a b\ntree ! --save o.mrg", "o.mrg", "(S (A a) (B b))\n(S (B c))\n"),
    ("rec a b\nchart ! --save o.penn", "o.penn", "( (S (A a)\n  (B b)) )\n"),
    ("rec a b\nreport ! o.html", "o.html", "<!DOCTYPE html>\n<p>Mine\n"),
    ("approx save ! o.att", "o.att", "0\t1\tcats\tcat+N\n1\n"),
    ("approx save ! o.att", "o.syms", "<eps> 0\nmine 1\n"),
    ("approx save ! o.fsg", "o.fsg", "FSG_BEGIN o\nTRANSITION 0 1 0.9 a\nTRANSITION 0 1 0.1 b\nFSG_END\n"),
    ("approx save ! o.jsgf", "o.jsgf", "#JSGF V1.0 UTF-8;\ngrammar o;\npublic <sentence> = yes | no;\n"),
    ("approx save ! o.gbnf", "o.gbnf", "root ::= \"yes\" | \"no\"\n"),
    ("approx save ! o.dot", "o.dot", "digraph automaton {\n}\n"),
    ("train ! --save o.model t.mrg", "o.model", TREEBANK),
    ("train t.mrg\nmodel ! --save o.model", "o.model", "{\"format\":\"mine\"}\n"),
    ("bestfile ! --save o.mrg c.txt", "o.mrg", TREEBANK),
    ("annotate ! --grammar o.lfg t.mrg", "o.lfg", "version 1.\nstart S.\n"),
    ("annotate ! --save o.svg t.mrg", "o.svg", "<svg/>\n"),
];

fn folder() -> Folder {
    Folder::with(&[("g.pcfg", GRAMMAR), ("h.pcfg", OTHER_GRAMMAR), ("c.txt", "a b\n"), ("t.mrg", TREEBANK)])
}

#[test]
fn a_persons_file_is_replaced_only_with_force() {
    for (command, name, theirs) in WRITES {
        let folder = folder();
        folder.write(name, theirs);
        folder.pipe(&["g.pcfg"], &command.replace('!', "")).exits(2).has("--force");
        assert_eq!(folder.read(name), *theirs, "{command}");
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 5, "{command} wrote something");
        folder.pipe(&["g.pcfg"], &command.replace('!', "--force")).exits(0);
        assert_ne!(folder.read(name), *theirs, "{command}");
    }
}

#[test]
fn an_empty_file_and_an_earlier_output_are_replaced() {
    for (command, name, _) in WRITES {
        let (folder, command) = (folder(), command.replace('!', ""));
        folder.write(name, "");
        folder.pipe(&["g.pcfg"], &command).exits(0);
        let first = folder.read(name);
        folder.write("c.txt", "d b\n");
        folder.write("t.mrg", TREEBANK.replace("owls", "larks"));
        folder.pipe(&["h.pcfg"], &command.replace("rec a", "rec d")).exits(0);
        assert_ne!(folder.read(name), first, "{command}");
    }
}

#[test]
fn an_output_that_was_edited_is_replaced_only_with_force() {
    for (command, name, _) in WRITES {
        let folder = folder();
        folder.pipe(&["g.pcfg"], &command.replace('!', "")).exits(0);
        let ours = folder.read(name);
        // Other line ends are no edit.
        folder.write(name, ours.replace('\n', "\r\n"));
        folder.pipe(&["g.pcfg"], &command.replace('!', "")).exits(0);
        // The layout stays as it is: one letter changes, in the body of the file.
        let body =
            &ours[..ours.rfind(" chartwright checksum ").filter(|&at| ours.len() - at < 40).unwrap_or(ours.len())];
        let letter = body.rfind(['a', 'b', 'e', 'o']).unwrap();
        let edited = format!("{}z{}", &ours[..letter], &ours[letter + 1..]);
        folder.write(name, &edited);
        folder.pipe(&["g.pcfg"], &command.replace('!', "")).exits(2).has("--force");
        assert_eq!(folder.read(name), edited, "{command}");
        folder.pipe(&["g.pcfg"], &command.replace('!', "--force")).exits(0);
        assert_eq!(folder.read(name), ours, "{command}");
    }
}

#[test]
fn a_profile_that_was_treebanked_or_corrected_is_kept() {
    let run = |folder: &Folder, force: &str| folder.pipe(&["g.pcfg"], &format!("recfile {force} --profile p c.txt"));
    type Edit = fn(&str) -> String;
    let edits: [(&str, Edit); 5] = [
        ("decision", |_| "1@1@1@3@S@@0@2@\n".to_owned()),
        ("preference", |_| "1@1@0\n".to_owned()),
        ("tree", |_| "1@1@1@3@someone@@@\n".to_owned()),
        ("item", |ours| ours.replace("a b", "a c")),
        ("parse", |ours| ours.replace('\n', "a note\n")),
    ];
    for (table, edit) in edits {
        let (folder, file) = (folder(), format!("p/{table}"));
        run(&folder, "").exits(0);
        folder.write("c.txt", "a b\nb\n");
        run(&folder, "").exits(0);
        let (theirs, old_run) =
            (edit(&std::fs::read_to_string(folder.path(&file)).unwrap_or_default()), folder.read("p/run"));
        folder.write(&file, &theirs);
        run(&folder, "").exits(2).has(&file).has("--force");
        assert_eq!((folder.read(&file), folder.read("p/run")), (theirs, old_run.clone()));
        // An earlier release wrote no checksums.
        folder.write("p/run", old_run.replace(old_run.split('@').nth(1).unwrap(), ""));
        run(&folder, "").exits(if table == "parse" { 0 } else { 2 });
        run(&folder, "--force").exits(0);
    }
}

#[test]
fn an_output_of_another_kind_stays_and_so_does_what_is_being_read() {
    let folder = folder();
    folder.pipe(&["g.pcfg"], "recfile --save-baseline o c.txt\nrecfile --junit o c.txt").exits(2).has("--force");
    folder.pipe(&["g.pcfg"], "export --force g.pcfg").exits(2).has("loaded grammar");
    folder.pipe(&["g.pcfg"], "recfile --force --junit c.txt c.txt").exits(2).has("reads");
    folder.run(&["--bless", "-s", "h.pcfg"]).exits(2).has("not a session file");
    assert_eq!([folder.read("g.pcfg"), folder.read("h.pcfg"), folder.read("c.txt")], [GRAMMAR, OTHER_GRAMMAR, "a b\n"]);
}

#[test]
fn a_recording_does_not_undo_a_blessing_and_init_takes_force() {
    let folder = folder();
    folder.pipe(&["g.pcfg"], "record s\necho hello\nreplay --bless s\necho again").has("--force");
    assert!(folder.read("s").contains("| hello"));
    folder.write("new/corpus.txt", "mine\n");
    folder.run(&["init", "new"]).exits(2).has("--force");
    folder.run(&["init", "--force", "new"]).exits(0);
    assert_ne!(folder.read("new/corpus.txt"), "mine\n");
}
