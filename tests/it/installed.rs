//! The program away from its source: starter files, built-in examples, and what describes it.

use assert_cmd::Command;

use crate::support::{Folder, project};

#[test]
fn init_writes_a_project_that_passes_and_overwrites_nothing() {
    let folder = Folder::with(&[]);
    folder.run(&["init", "my grammar"]).exits(0);
    folder.run(&["--check", "-s", "my grammar/check.session"]).exits(0).has("4 commands checked, 0 different");
    folder.write("my grammar/grammar.prop", "mine");
    folder.run(&["-e", "init 'my grammar'"]).exits(2).has("exists");
    assert_eq!(folder.read("my grammar/grammar.prop"), "mine");
}

#[test]
fn examples_open_anywhere_but_never_stand_in_for_a_users_file() {
    let folder = Folder::with(&[]);
    folder.run(&["grammars/english.prop", "-e", "recfile grammars/english.txt"]).exits(0);
    folder.run(&["--check", "-s", "sessions/first-steps.session"]).exits(0);
    folder.run(&["english.prop"]).exits(2).has("the built-in example is grammars/english.prop");

    folder.run(&["examples", "."]).exits(0);
    assert_eq!(folder.read("grammars/abc.prop"), std::fs::read_to_string(project("grammars/abc.prop")).unwrap());
    std::fs::remove_file(folder.path("grammars/english/lexicon.prop")).unwrap();
    folder.run(&["grammars/english.prop"]).exits(2).has("cannot read grammars/english/lexicon.prop");
}

#[test]
fn completions_and_the_manual_page_have_every_option_of_the_help() {
    let folder = Folder::with(&[]);
    folder.run(&["--version"]).exits(0).has(env!("CARGO_PKG_VERSION"));
    let help = folder.run(&["--help"]).stdout;
    let options: Vec<&str> = help.split_whitespace().filter_map(|word| word.strip_prefix("--")).collect();
    assert!(options.contains(&"notation"));
    for arguments in [&["--man"][..], &["--completions", "bash"], &["--completions", "zsh"], &["--completions", "fish"]]
    {
        let run = folder.run(arguments);
        options.iter().for_each(|option| _ = run.exits(0).has(option));
    }
}

#[test]
#[ignore = "needs cargo and git"]
fn the_package_has_every_file_that_is_built_in() {
    let output =
        Command::new(env!("CARGO")).args(["package", "--list", "--allow-dirty"]).current_dir(project("")).unwrap();
    let (packaged, examples) = (String::from_utf8(output.stdout).unwrap(), Folder::with(&[]).run(&["examples"]).stdout);
    assert!(examples.contains("grammars/english.prop"));
    examples.lines().for_each(|example| assert!(packaged.lines().any(|line| line == example), "{example}"));
}
