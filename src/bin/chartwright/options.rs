//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use chartwright::{Replay, Workbench};
use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser};

pub enum Startup {
    Command(String),
    Session(PathBuf),
}

/// A grammar writer's workbench.
///
/// The files load in order, into one grammar. Then -e and -s run in the order given. With neither,
/// commands come from standard input; `help` lists them.
///
/// `chartwright init DIR` writes a starter project, and `chartwright examples` lists the built-in grammars.
#[derive(Parser)]
#[command(
    name = "chartwright",
    version,
    after_help = "Exit status: 0 if everything ran, 1 if an expectation failed, 2 after an error."
)]
pub struct Options {
    /// Grammar files
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Run a command
    #[arg(short = 'e', long = "execute", value_name = "COMMAND")]
    commands: Vec<String>,
    /// Run a session file
    #[arg(short = 's', long = "session", value_name = "SESSION")]
    sessions: Vec<PathBuf>,
    /// Compare the output of each session file with what it expects
    #[arg(long, requires = "sessions", conflicts_with = "bless")]
    check: bool,
    /// Rewrite the output that each session file expects
    #[arg(long, requires = "sessions")]
    bless: bool,
    /// Let `init`, `examples` or --bless overwrite any file
    #[arg(long)]
    force: bool,
    /// Write results as JSON, one object a line
    #[arg(long)]
    json: bool,
    /// Threads for a corpus [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(0..=1024))]
    jobs: Option<u16>,
    /// When to use colour
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// The encoding of every file [default: by byte-order mark, else UTF-8, else Windows-1252]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The notation of every grammar file; an unknown name lists them [default: by extension, else by content]
    #[arg(long, value_name = "NAME")]
    notation: Option<String>,
    /// Load a TDL grammar despite the mistakes that ACE passes over, with a warning for each
    #[arg(long)]
    lenient: bool,
    /// Print the completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    completions: Option<clap_complete::Shell>,
    /// Print the manual page
    #[arg(long, exclusive = true)]
    man: bool,
    #[arg(skip)]
    pub actions: Vec<Startup>,
}

impl Options {
    /// Reads the arguments and sets up the workbench, or exits with a usage error.
    pub fn read_into(arguments: Vec<OsString>, workbench: &mut Workbench) -> Self {
        let matches = Self::command().get_matches_from(arguments);
        let mut options = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let places = |name: &str| matches.indices_of(name).into_iter().flatten();
        let commands = places("commands").zip(options.commands.drain(..).map(Startup::Command));
        let mut actions: Vec<_> =
            commands.chain(places("sessions").zip(options.sessions.drain(..).map(Startup::Session))).collect();
        actions.sort_by_key(|&(place, _)| place);
        options.actions = actions.into_iter().map(|(_, action)| action).collect();

        options.take_command_from_files();
        for action in &mut options.actions {
            if let Startup::Session(file) = action
                && options.force
                && options.bless
            {
                *action = Startup::Command(format!("replay --bless --force {}", quoted(&file.display().to_string())));
            }
        }

        workbench.set_json(options.json);
        workbench.set_lenient(options.lenient);
        workbench.set_jobs(options.jobs.unwrap_or(0).into());
        let encoding = options.encoding.iter().try_for_each(|name| workbench.set_encoding(name));
        if let Err(unknown) = encoding.and(options.notation.iter().try_for_each(|name| workbench.set_notation(name))) {
            Self::command().error(clap::error::ErrorKind::InvalidValue, unknown).exit();
        }
        options
    }

    /// `chartwright init DIR` is short for `chartwright -e 'init DIR'`, unless a file has that name.
    fn take_command_from_files(&mut self) {
        if self
            .files
            .first()
            .is_some_and(|first| !first.is_file() && ["init", "examples"].iter().any(|name| first == *name))
        {
            let words: Vec<String> = self.files.drain(..).map(|file| file.display().to_string()).collect();
            let quoted = words[1..].iter().map(|word| format!(" {}", quoted(word)));
            let force = if self.force { " --force" } else { "" };
            self.actions.insert(0, Startup::Command(words[0].clone() + force + &quoted.collect::<String>()));
        }
    }

    /// The completion script or the manual page, if one is asked for.
    pub fn document(&self) -> Option<Vec<u8>> {
        let mut document = Vec::new();
        match self.completions {
            Some(shell) => clap_complete::generate(shell, &mut Self::command(), "chartwright", &mut document),
            None if self.man => clap_mangen::Man::new(Self::command()).render(&mut document).ok()?,
            None => return None,
        }
        Some(document)
    }

    pub fn replay(&self) -> Replay {
        match (self.check, self.bless) {
            (true, _) => Replay::Check,
            (_, true) => Replay::Bless,
            _ => Replay::Run,
        }
    }
}

fn quoted(word: &str) -> String {
    if word.contains('"') { format!("'{word}'") } else { format!("\"{word}\"") }
}
