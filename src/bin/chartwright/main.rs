//! The `chartwright` program: options, and the terminal.

mod editor;
mod options;
mod programs;
mod terminal;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use chartwright::{Console, Status, Workbench};
use options::{Options, Startup};
use terminal::Terminal;

fn main() -> ExitCode {
    ExitCode::from(start(std::env::args_os().collect()) as u8)
}

/// The Python package has this file as a module, and its command starts here.
pub fn start(arguments: Vec<OsString>) -> Status {
    let mut workbench = Workbench::new();
    let options = Options::read_into(arguments, &mut workbench);
    if let Some(document) = options.document() {
        let has_failed =
            std::io::stdout().write_all(&document).is_err_and(|error| error.kind() != ErrorKind::BrokenPipe);
        return if has_failed { Status::Error } else { Status::Success };
    }
    let mut terminal = Terminal::new(options.color);
    let status = run(&options, &mut workbench, &mut terminal);
    // Freeing a large grammar piece by piece takes longer than loading it.
    std::mem::forget(workbench);
    status
}

fn run(options: &Options, workbench: &mut Workbench, terminal: &mut Terminal) -> Status {
    let is_shell = options.actions.is_empty() && terminal.reads_keyboard();
    if is_shell {
        // Without the handler Ctrl-C would end the shell, which is no reason not to start it.
        _ = ctrlc::set_handler(workbench.interrupter());
    } else {
        // Ending by the signal itself also stops the script that started us.
        let end = || _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
        _ = ctrlc::try_set_handler(move || Workbench::between_writes(end));
    }
    let loaded = if options.files.is_empty() { Status::Success } else { workbench.load(&options.files, terminal) };
    if is_shell {
        return editor::run_shell(workbench, terminal);
    } else if loaded != Status::Success {
        return loaded;
    } else if options.actions.is_empty() {
        return workbench.run_input(terminal);
    }
    let mut status = Status::Success;
    for action in &options.actions {
        if workbench.has_halted() {
            break;
        }
        status = status.max(match action {
            Startup::Command(command) => workbench.run(command, terminal),
            Startup::Session(file) => workbench.replay(file, options.replay(), terminal),
        });
    }
    _ = terminal.flush();
    status
}
