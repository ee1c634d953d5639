//! The user's own programs: the pager and the text editor.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

/// What a POSIX shell exits with if it cannot start a program.
const NOT_STARTED: [i32; 2] = [126, 127];

/// The variables hold command lines, as `code --wait`, so a shell reads them. Further arguments pass through unread.
fn command(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(line).arg("sh");
    command
}

/// Returns false if there is no pager to show the text.
pub fn page(text: &[u8]) -> bool {
    let pager = std::env::var("PAGER").unwrap_or_else(|_| "less 2>/dev/null".to_owned());
    if pager.trim().is_empty() {
        return false;
    }
    let mut command = command(&pager);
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
    let program = editor.split_whitespace().next().unwrap_or_default().rsplit('/').next().unwrap_or_default();
    let place = format!("{}:{line}", file.display());
    let mut command = command(&format!("{editor} \"$@\""));
    match program {
        "code" | "codium" => command.args(["--goto", &place]),
        "subl" | "zed" | "hx" => command.arg(place),
        _ => command.arg(format!("+{line}")).arg(file),
    };
    let status = command.status()?;
    if status.success() { Ok(()) } else { Err(io::Error::other(format!("`{editor}` ended with {status}"))) }
}
