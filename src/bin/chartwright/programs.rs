//! The user's own programs: the pager and the text editor.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

/// What a POSIX shell exits with if it cannot start a program.
const NOT_STARTED: [i32; 2] = [126, 127];

/// The `more` of Windows garbles UTF-8, so there is no pager there unless one is named.
const USUAL_PAGER: &str = if cfg!(windows) { "" } else { "less 2>/dev/null" };

/// The variables hold command lines, as `code --wait`, so a shell reads them. Further arguments pass through unread.
/// Windows has no such shell, so there the line is split here.
fn command(line: &str, takes_arguments: bool) -> Command {
    if cfg!(windows) {
        let (program, options) = split_program(line);
        let mut command = Command::new(program);
        command.args(options.split_whitespace());
        return command;
    }
    let mut command = Command::new("sh");
    command.arg("-c").arg(if takes_arguments { format!("{line} \"$@\"") } else { line.to_owned() }).arg("sh");
    command
}

/// The program of a command line, which may be in double quotes, and the rest.
fn split_program(line: &str) -> (&str, &str) {
    let line = line.trim();
    let split = match line.strip_prefix('"') {
        Some(quoted) => quoted.split_once('"'),
        None => line.split_once(char::is_whitespace),
    };
    split.unwrap_or((line, ""))
}

/// Returns false if there is no pager to show the text.
pub fn page(text: &[u8]) -> bool {
    let pager = std::env::var("PAGER").unwrap_or_else(|_| USUAL_PAGER.to_owned());
    if pager.trim().is_empty() {
        return false;
    }
    let mut command = command(&pager, false);
    if std::env::var_os("LESS").is_none() {
        // Colours pass, and what was read stays on the screen.
        command.env("LESS", "FRX");
    }
    let Ok(mut child) = command.stdin(Stdio::piped()).spawn() else { return false };
    if let Some(mut input) = child.stdin.take() {
        // The reader may leave before the end.
        _ = input.write_all(text);
    }
    child.wait().is_ok_and(|status| !status.code().is_some_and(|code| NOT_STARTED.contains(&code)))
}

pub fn edit(file: &Path, line: usize) -> io::Result<()> {
    let mut chosen = ["VISUAL", "EDITOR"].into_iter().filter_map(|name| std::env::var(name).ok());
    let Some(editor) = chosen.find(|editor| !editor.trim().is_empty()) else {
        return Err(io::Error::other(format!("set VISUAL or EDITOR to your editor; the place is line {line}")));
    };
    let file = if file.to_string_lossy().starts_with(['-', '+']) { Path::new(".").join(file) } else { file.to_owned() };
    let program = Path::new(split_program(&editor).0).file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let place = format!("{}:{line}", file.display());
    let mut command = command(&editor, true);
    match program.as_str() {
        "notepad" => command.arg(file),
        "notepad++" => command.arg(format!("-n{line}")).arg(file),
        "code" | "codium" => command.args(["--goto", &place]),
        "subl" | "zed" | "hx" => command.arg(place),
        _ => command.arg(format!("+{line}")).arg(file),
    };
    let status = command.status()?;
    if status.success() { Ok(()) } else { Err(io::Error::other(format!("`{editor}` ended with {status}"))) }
}
