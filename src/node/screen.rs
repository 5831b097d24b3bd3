//! Draws the virtual outputs' strands in colour, when standard output is a terminal.
//!
//! Each picture is drawn below the cursor, which is then put back. So the log scrolls above it.

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write as _};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use terminal_size::{Height, Width, terminal_size};

use super::{Handle, Running};
use crate::config::OutputKind;

const FRAME_INTERVAL: Duration = Duration::from_millis(50);
/// The log may have erased an unchanged picture.
const FRAMES_BETWEEN_REDRAWS: u32 = 5;
const LONGEST_LABEL: usize = 16;
const MOST_ROWS_A_STRAND: usize = 4;
const ERASE_BELOW: &str = "\x1b[J";

/// Erases the picture when dropped.
pub(super) struct Screen {
    stop: mpsc::Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Screen {
    pub fn start(node: &Handle) -> io::Result<Option<Self>> {
        if !io::stdout().is_terminal() {
            return Ok(None);
        }
        let (node, (stop, stopped)) = (node.clone(), mpsc::channel());
        let thread = std::thread::Builder::new().name("screen".into()).spawn(move || {
            let (mut shown, mut frame) = (String::new(), 0u32);
            while stopped.recv_timeout(FRAME_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let (Width(width), Height(height)) =
                    terminal_size().unwrap_or((Width(80), Height(24)));
                let picture = draw(&node.running(), width.into(), usize::from(height) * 2 / 3);
                frame = frame.wrapping_add(1);
                if picture != shown || frame % FRAMES_BETWEEN_REDRAWS == 0 {
                    show(&picture);
                    shown = picture;
                }
            }
            show(if shown.is_empty() { "" } else { ERASE_BELOW });
        })?;
        Ok(Some(Self { stop, thread: Some(thread) }))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.stop.send(()).ok();
        // A terminal that has stopped reading must not keep the strands lit, so the wait is short.
        if let Some(thread) = self.thread.take() {
            (0..20)
                .take_while(|_| !thread.is_finished())
                .for_each(|_| std::thread::sleep(FRAME_INTERVAL / 10));
        }
    }
}

/// Holds standard error, so that no log line lands in the middle. A closed terminal is no concern.
fn show(text: &str) {
    let (_log, mut out) =
        (io::stderr().is_terminal().then(|| io::stderr().lock()), io::stdout().lock());
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).ok();
}

fn draw(running: &Running, width: usize, height: usize) -> String {
    let outputs = running.file.config.outputs.iter().zip(&running.monitors);
    let outputs = outputs.filter(|(output, _)| output.kind == OutputKind::Virtual);
    let strands: Vec<_> =
        outputs.flat_map(|(output, m)| output.strands.iter().map(move |s| (s, m))).collect();
    let Some(longest_name) = strands.iter().map(|(strand, _)| strand.name.chars().count()).max()
    else {
        return String::new();
    };
    let label = longest_name.min(LONGEST_LABEL);
    let columns = width.saturating_sub(label + 2).max(1);
    let rows_each = (height / strands.len()).clamp(1, MOST_ROWS_A_STRAND);

    let mut rows = Vec::new();
    for (strand, monitor) in strands.iter().take(height) {
        let cells = strand.pixels.min(columns * rows_each);
        let colours: Vec<[u8; 3]> = monitor.with_picture(|picture| {
            (0..cells).map(|cell| picture.colour(strand, cell * strand.pixels / cells)).collect()
        });
        for (row, colours) in colours.chunks(columns).enumerate() {
            let mut text = format!("{:label$.label$} ", if row == 0 { &strand.name } else { "" });
            for &[red, green, blue] in colours {
                let _ = match [red, green, blue] {
                    [0, 0, 0] => write!(text, "\x1b[90m·"),
                    _ => write!(text, "\x1b[38;2;{red};{green};{blue}m●"),
                };
            }
            rows.push(text + "\x1b[0m");
        }
    }
    if strands.len() > height {
        rows.push(format!("and {} more", strands.len() - height));
    }
    // With wrapping off, a row that is too long cannot upset the count of lines to go back.
    // The cursor's own line is left alone, for `play` to show its progress.
    let lines = rows.len() + 1;
    format!("\x1b[?7l\r\n{}\x1b[K\n{ERASE_BELOW}\x1b[{lines}A\r\x1b[?7h", rows.join("\x1b[K\n"))
}
