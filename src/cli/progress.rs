//! One line on a terminal that says what a long run is at work on.

use super::output;
use crate::progress::{self, Task};
use crate::report::words::printable;
use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;
use unicode_width::UnicodeWidthChar;

const QUIET_START: Duration = Duration::from_secs(1);
const BETWEEN_REDRAWS: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1b[K";

/// Shows the progress of `work`, which must print nothing. The line is gone when this returns.
pub(super) fn shown<T>(work: impl FnOnce() -> T) -> T {
    if !output::takes_commands(&io::stderr()) {
        return work();
    }
    progress::follow(true);
    let result = thread::scope(|scope| {
        let (_working, ended) = mpsc::channel();
        // Without a thread, the run is only silent.
        let _ = thread::Builder::new().spawn_scoped(scope, move || draw_until(&ended));
        work()
    });
    progress::follow(false);
    result
}

fn draw_until(ended: &Receiver<()>) {
    let (mut wait, mut drawn) = (QUIET_START, String::new());
    while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        wait = BETWEEN_REDRAWS;
        let columns = terminal_size::terminal_size_of(io::stderr()).map_or(80, |size| size.0.0);
        if let Some(task) = progress::current() {
            let line = line(&task, columns.into());
            if line != drawn {
                output::command(io::stderr(), &format!("{ERASE_LINE}{line}"));
                drawn = line;
            }
        }
    }
    if !drawn.is_empty() {
        output::command(io::stderr(), ERASE_LINE);
    }
}

/// Narrower than the terminal, since a line that wraps could not be erased.
fn line(task: &Task, columns: usize) -> String {
    let Task { stage, number, total, name, file } = task;
    let verb = stage.verb();
    let head = printable(&format!("{verb} {number}/{total}: {name} in "));
    let file = printable(file).replace('\t', " ");
    let room = columns.saturating_sub(1);
    let room_for_file = room.saturating_sub(head.chars().map(width).sum());
    if file.chars().map(width).sum::<usize>() <= room_for_file {
        return head + &file;
    }
    // A path says most at its end.
    let end = fitting(file.chars().rev(), room_for_file.saturating_sub(3));
    fitting(head.chars().chain("...".chars()).chain(end.chars().rev()), room)
}

fn width(character: char) -> usize {
    character.width().unwrap_or(1)
}

fn fitting(characters: impl Iterator<Item = char>, room: usize) -> String {
    let mut used = 0;
    let fits = |character: &char| {
        used += width(*character);
        used <= room
    };
    characters.take_while(fits).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::progress::Stage;

    #[test]
    fn the_line_fits_the_terminal_and_cannot_command_it() {
        let line = |file: &str, columns| {
            let (name, file) = ("gauss".to_owned(), file.to_owned());
            line(&Task { stage: Stage::Proving, number: 2, total: 9, name, file }, columns)
        };
        assert_eq!(line("a.xcert", 30), "proving 2/9: gauss in a.xcert");
        assert_eq!(line("far/away/a.xcert", 34), "proving 2/9: gauss in .../a.xcert");
        assert_eq!(line("証明証明証明.xcert", 35), "proving 2/9: gauss in ...明.xcert");
        assert_eq!(line("a.xcert", 12), "proving 2/9");
        assert_eq!(line("\x1b\n\t", 80), "proving 2/9: gauss in ␛␊ ");
    }
}
