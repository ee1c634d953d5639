//! The standard streams as a console: colour, questions and the progress bar.

use std::io::{self, BufWriter, IsTerminal, Read, Stdout, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use chartwright::{Channel, Console, Progress, Style, Text};
use clap::ColorChoice;
use colored::{ColoredString, Colorize};
use indicatif::{ProgressBar, ProgressStyle};
use unicode_width::UnicodeWidthStr;

use super::programs;

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);
const BAR_STEPS: u64 = 1_000;

pub struct Terminal {
    stdout: BufWriter<Stdout>,
    writes_to_screen: bool,
    shows_progress: bool,
    colours_results: bool,
    colours_messages: bool,
    working_since: Option<Instant>,
    bar: Option<ProgressBar>,
}

pub fn paint(style: Style, text: &str) -> ColoredString {
    match style {
        Style::Heading => text.bold(),
        Style::Faint => text.dimmed(),
        Style::Feature => text.cyan(),
        Style::Atom => text.green(),
        Style::Tag => text.magenta(),
        Style::Name => text.blue().bold(),
        Style::Word => text.yellow(),
        Style::Good => text.green().bold(),
        Style::Warning => text.yellow().bold(),
        Style::Bad => text.red().bold(),
        _ => text.normal(),
    }
}

fn write_text(stream: &mut impl Write, text: &Text, is_coloured: bool) -> io::Result<()> {
    if !is_coloured {
        return write!(stream, "{text}");
    }
    text.spans().try_for_each(|(style, span)| write!(stream, "{}", paint(style, span)))
}

impl Terminal {
    pub fn new(color: ColorChoice) -> Self {
        let variable = |name: &str| std::env::var_os(name).unwrap_or_default();
        let is_wanted = variable("NO_COLOR").is_empty() && variable("TERM") != "dumb";
        // An older console shows the escape codes themselves until it is told otherwise.
        #[cfg(windows)]
        let _ = colored::control::set_virtual_terminal(true);
        let colours =
            |is_terminal: bool| color == ColorChoice::Always || color == ColorChoice::Auto && is_terminal && is_wanted;
        // The two streams are decided apart, here, so `colored` is not to decide again.
        colored::control::set_override(true);
        Terminal {
            stdout: BufWriter::with_capacity(1 << 16, io::stdout()),
            writes_to_screen: io::stdout().is_terminal(),
            shows_progress: io::stderr().is_terminal(),
            colours_results: colours(io::stdout().is_terminal()),
            colours_messages: colours(io::stderr().is_terminal()),
            working_since: None,
            bar: None,
        }
    }

    pub fn reads_keyboard(&self) -> bool {
        io::stdin().is_terminal()
    }

    pub fn is_coloured(&self) -> bool {
        self.colours_results
    }

    fn new_bar(has_end: bool) -> ProgressBar {
        let template =
            if has_end { "{wide_bar} {percent:>3}%  {msg}, {eta} to go" } else { "{spinner} {msg}, {elapsed}" };
        let bar = ProgressBar::new(BAR_STEPS)
            .with_style(ProgressStyle::with_template(template).expect("the template is valid"));
        bar.enable_steady_tick(Duration::from_millis(100));
        bar
    }
}

impl Console for Terminal {
    fn write(&mut self, channel: Channel, text: &Text) -> io::Result<()> {
        let mut write = || match channel {
            Channel::Result => {
                write_text(&mut self.stdout, text, self.colours_results)?;
                if self.writes_to_screen { self.stdout.flush() } else { Ok(()) }
            }
            _ => {
                self.stdout.flush()?;
                let mut stderr = BufWriter::new(io::stderr());
                write_text(&mut stderr, text, self.colours_messages).and_then(|()| stderr.flush())
            }
        };
        match &self.bar {
            Some(bar) if self.writes_to_screen || channel != Channel::Result => bar.suspend(write),
            _ => write(),
        }
    }

    fn page(&mut self, text: &Text) -> io::Result<()> {
        if let Some((width, height)) = terminal_size::terminal_size() {
            let rows_of = |line: &str| line.width().div_ceil(width.0.into()).max(1);
            if text.to_string().lines().map(rows_of).sum::<usize>() >= height.0.into() {
                self.progress(None);
                let mut painted = Vec::new();
                write_text(&mut painted, text, self.colours_results)?;
                if programs::page(&painted) {
                    return Ok(());
                }
            }
        }
        self.write(Channel::Result, text)
    }

    fn edit(&mut self, file: &Path, line: usize) -> io::Result<()> {
        programs::edit(file, line)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stdout.flush()
    }

    fn columns(&self) -> usize {
        let of_screen = self.writes_to_screen.then(terminal_size::terminal_size).flatten();
        of_screen.map_or(100, |(width, _)| width.0.into())
    }

    fn is_interactive(&self) -> bool {
        self.reads_keyboard() && self.writes_to_screen
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        rustyline::DefaultEditor::new().ok()?.readline(question).ok()
    }

    fn progress(&mut self, progress: Option<Progress>) {
        let Some(progress) = progress.filter(|_| self.shows_progress) else {
            self.working_since = None;
            return self.bar.take().iter().for_each(ProgressBar::finish_and_clear);
        };
        if self.working_since.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
            let bar = self.bar.get_or_insert_with(|| Self::new_bar(progress.fraction.is_some()));
            bar.set_message(format!("{} {}", progress.done, progress.unit));
            bar.set_position((progress.fraction.unwrap_or(0.0) * BAR_STEPS as f64) as u64);
        }
    }

    fn input(&mut self) -> Box<dyn Read> {
        Box::new(io::stdin())
    }
}
