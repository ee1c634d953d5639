//! The shell, through a real pseudo-terminal.

use std::process::Command;
use std::time::Duration;

use expectrl::session::OsSession;
use expectrl::{Eof, Expect, Session};

use crate::support::{Folder, PROGRAM, project};

const PROMPT: &str = "chartwright> ";

struct Shell(OsSession);

impl Shell {
    fn start(folder: &Folder, grammar: &str) -> Self {
        Shell::with(folder, grammar, &[])
    }

    fn with(folder: &Folder, grammar: &str, variables: &[(&str, &str)]) -> Self {
        let mut command = Command::new(PROGRAM);
        command
            .env("PAGER", "cat")
            .env_remove("VISUAL")
            .envs(variables.iter().copied())
            .arg(grammar)
            .current_dir(folder.path(""))
            .env("TERM", "xterm")
            .env("NO_COLOR", "1")
            .env("CHARTWRIGHT_HISTORY", folder.path("history"));
        let mut shell = Shell(Session::spawn(command).unwrap());
        shell.0.set_expect_timeout(Some(Duration::from_secs(60)));
        shell.see(PROMPT);
        shell
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.0.send(keys).unwrap();
        self
    }

    /// Waits for some text, and returns what came before it.
    #[track_caller]
    fn see(&mut self, wanted: &str) -> String {
        let found = self.0.expect(wanted).unwrap_or_else(|error| panic!("waiting for `{wanted}`: {error}"));
        String::from_utf8_lossy(found.before()).into_owned()
    }

    /// Types keys, and waits for the text and then the next prompt.
    #[track_caller]
    fn answer(&mut self, keys: &str, wanted: &str) -> String {
        self.press(keys).see(wanted) + &self.see(PROMPT)
    }
}

#[test]
fn completion_knows_commands_words_rules_macros_and_files() {
    let folder = Folder::with(&[("corpus.txt", "1 : the sheep feast")]);
    let mut shell = Shell::start(&folder, &project("grammars/agreement.prop"));
    shell.answer("recf\t cor\t\r", "1 sentence, 0 failed");
    shell.answer("rec([the,sh\t,feaste\t]).\r", "1 parse");
    shell.answer("approx recf\t cor\t\r", "1 sentence");
    shell.answer("stats --file cor\t\r", "1 sentence");
    shell.answer("rule np\t\r", "RULE: np,vp===>s");
    shell.answer("mac\t plu\t\r", "MACRO: plural");
    shell.answer("rec([the,\rsheep,feast]).\r", "1 parse");
    shell.press("\x04").0.expect(Eof).unwrap();
}

#[test]
fn history_outlives_the_shell_and_reload_sees_edits() {
    let folder = Folder::with(&[("g.cfg", "S -> 'a")]);
    let mut shell = Shell::start(&folder, "g.cfg");
    folder.write("g.cfg", "S -> 'a'");
    shell.answer("reload\r", "1 entry");
    shell.answer("rec a\r", "1 parse");
    shell.press("halt.\r").0.expect(Eof).unwrap();
    Shell::start(&folder, "g.cfg").answer("\x1b[A\x1b[A\r", "1 parse");
}

#[test]
fn a_terminal_is_asked_for_another_and_steps_through_the_trace() {
    let folder = Folder::with(&[("g.cfg", "S -> S S | 'a'")]);
    let mut shell = Shell::start(&folder, "g.cfg");
    shell.answer("rec a a a a\r", "5 parses");
    assert!(shell.press("draw\r").see("Another?").contains("TREE 1 OF 5"));
    shell.press("y.\r").see("TREE 2 OF 5");
    shell.see("Another?");
    assert!(!shell.answer("n.\r", "\n").contains("TREE"));

    shell.answer("edge_trace\r", "is on");
    assert!(shell.press("rec a a\r").see("Continue tracing?").contains("NEW INACTIVE EDGE"));
    shell.press("\r").see("NEW ACTIVE EDGE");
    shell.see("Continue tracing?");
    assert!(!shell.answer("n\r", "1 parse").contains("EDGE"));
    assert!(!shell.answer("rec a a a\r", "2 parses").contains("EDGE"));
}

#[test]
fn ctrl_c_cancels_a_parse_and_keeps_the_shell() {
    let folder = Folder::with(&[("g.prop", "ok ---> s. w ---> n(z). a ===> b if a:n(X), b:n(s(X)).")]);
    let mut shell = Shell::start(&folder, "g.prop");
    shell.answer("set max-growth 1000000000\r", "\n");
    shell.press("rec w\r").see("0 w 1");
    shell.answer("\x03", "interrupted");
    shell.answer("rec ok\r", "1 parse");
}

#[test]
fn a_changed_file_is_reloaded_and_a_broken_one_keeps_the_grammar() {
    let folder = Folder::with(&[("g.cfg", "S -> 'a'")]);
    let mut shell = Shell::start(&folder, "g.cfg");
    shell.answer("rec a a\r", "no parse");
    folder.write("g.cfg", "S -> 'a' | S S");
    let said = shell.answer("draw\r", "TREE 1 OF 1");
    assert!(said.contains("g.cfg has changed") && said.contains("a a: no parse → 1 parse"), "{said}");
    folder.write("g.cfg", "S -> 'a");
    assert!(shell.answer("rec a a a\r", "2 parses").contains("loaded before stays"));
    assert!(!shell.answer("rec a\r", "1 parse").contains("has changed"));
    shell.answer("set autoreload off\r", "\n");
    folder.write("g.cfg", "S -> 'b' 'b'");
    shell.answer("rec a\r", "1 parse");
    shell.answer("reload\r", "1 parse → no parse");
}

#[test]
fn edit_opens_the_clause_and_reloads() {
    let grammar = "S -> N[NUM=?n] V[NUM=?n]\nN[NUM=sg] -> 'Kim'\nV[NUM=pl] -> 'runs'\n";
    let editor = "echo \"opened $*\"; sed s/pl/sg/ \"$2\" > new && mv new \"$2\"";
    let folder = Folder::with(&[("my g.fcfg", grammar), ("editor", editor)]);
    let mut shell = Shell::with(&folder, "my g.fcfg", &[("EDITOR", "sh editor")]);
    shell.answer("rec Kim runs\r", "no parse");
    assert!(shell.answer("edit runs\r", "no parse → 1 parse").contains("opened +3 my g.fcfg"));
    shell.answer("edit S\r", "opened +1 my g.fcfg");
    folder.write("my g.fcfg", grammar.replace("'Kim'", "'Kim"));
    shell.answer("edit\r", "opened +2 my g.fcfg");
}

#[test]
fn a_command_at_a_question_is_run_and_remembered() {
    let folder = Folder::with(&[("g.cfg", "S -> S S | 'a'"), ("sub/other.cfg", "S -> 'b'")]);
    let mut shell = Shell::start(&folder, "g.cfg");
    shell.answer("rec a a a a\r", "5 parses");
    shell.press("draw\r").see("Another?");
    assert!(!shell.answer("rec a a a\r", "2 parses").contains("TREE"));
    shell.answer("history\r", "3  rec a a a");
    shell.answer("cd sub\r", "/sub");
    shell.answer("reconsult\r", "still 2 parses");
    shell.answer("load ot\t\r", "sub/other.cfg: ");
}

#[test]
fn only_long_output_goes_through_the_pager() {
    let folder = Folder::with(&[("g.cfg", "S -> 'a'")]);
    let mut shell = Shell::with(&folder, "g.cfg", &[("PAGER", "sed s/^/paged:/")]);
    shell.0.get_process_mut().set_window_size(80, 24).unwrap();
    assert!(!shell.answer("rec a\r", "1 parse").contains("paged:"));
    shell.answer("help\r", "paged:Grammars");
    shell.answer("set pager off\r", "\n");
    assert!(!shell.answer("help\r", "Grammars").contains("paged:"));
    Shell::with(&folder, "g.cfg", &[("PAGER", "./no-such-pager")]).answer("help\r", "Grammars");
}

#[test]
fn edit_opens_a_finding_of_why() {
    let folder =
        Folder::with(&[("g.fcfg", "S -> N V[NUM=sg]\nN -> 'Kim'\nV[NUM=sg] -> 'runs'\nV[NUM=pl] -> 'walks'\n")]);
    let mut shell = Shell::with(&folder, "g.fcfg", &[("EDITOR", "echo opened")]);
    shell.answer("edit 1\r", "there is no finding 1");
    shell.answer("why Kim walks\r", "no parse");
    let said = shell.answer("edit 1\r", "Nothing has changed");
    // Either side of the clash may be blamed, and nothing else.
    assert!(said.contains("opened +4 g.fcfg") || said.contains("opened +1 g.fcfg"), "{said}");
}
