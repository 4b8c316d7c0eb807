//! Child processes that cannot outlive the harness.
//!
//! Each leads a process group, which is killed when its [`Child`] is dropped. If the harness is
//! itself killed, the child sees its standard input close and [ends the group](end_with_parent).

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{self, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::failure::Result;
use crate::interrupt;

const LONGEST_LINE: u64 = 1 << 16;
/// How much of the end of standard error is kept.
const ERROR_BYTES: usize = 1 << 12;

pub struct Child {
    process: process::Child,
    /// Held open for as long as the child should live.
    _input: Receiver<process::ChildStdin>,
    lines: Receiver<String>,
    errors: Option<JoinHandle<String>>,
}

pub enum Heard {
    Line(String),
    Ended,
    Silence,
}

impl Child {
    /// Starts `command` and sends it one line.
    pub fn start(command: &mut Command, line: String) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let piped = "the stream was asked for";
        let (mut stdin, stdout, stderr) = (
            process.stdin.take().expect(piped),
            process.stdout.take().expect(piped),
            process.stderr.take().expect(piped),
        );
        let (keep_input, _input) = mpsc::channel();
        thread::spawn(move || {
            // A child that reads nothing shows itself by what it answers.
            let _ = writeln!(stdin, "{line}");
            keep_input.send(stdin)
        });
        let (send_line, lines) = mpsc::sync_channel(16);
        thread::spawn(move || {
            let (mut reader, mut bytes) = (BufReader::new(stdout), Vec::new());
            while (&mut reader).take(LONGEST_LINE).read_until(b'\n', &mut bytes).is_ok_and(|length| length > 0)
                && send_line.send(String::from_utf8_lossy(&bytes).into_owned()).is_ok()
            {
                bytes.clear();
            }
        });
        Ok(Self { process, _input, lines, errors: Some(thread::spawn(move || tail(stderr))) })
    }

    /// Waits up to `patience` for a line of output. Fails on Ctrl-C.
    pub fn listen(&self, patience: Duration) -> Result<Heard> {
        let start = Instant::now();
        loop {
            interrupt::check()?;
            match self.lines.recv_timeout(Duration::from_millis(100)) {
                Ok(line) => return Ok(Heard::Line(line)),
                Err(RecvTimeoutError::Disconnected) => return Ok(Heard::Ended),
                Err(RecvTimeoutError::Timeout) if start.elapsed() >= patience => return Ok(Heard::Silence),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// How a child whose output has ended exited, and the end of its standard error.
    pub fn outcome(mut self) -> (Option<ExitStatus>, String) {
        let errors = self.errors.take();
        let patience = Instant::now() + Duration::from_secs(1);
        let has_ended = |errors: &Option<JoinHandle<String>>| errors.as_ref().is_some_and(JoinHandle::is_finished);
        while !has_ended(&errors) && Instant::now() < patience {
            thread::sleep(Duration::from_millis(1));
        }
        // The streams close as the process exits, when a signal no longer changes its status.
        self.kill();
        let errors = if has_ended(&errors) { errors.and_then(|errors| errors.join().ok()) } else { None };
        (self.process.wait().ok(), errors.unwrap_or_default())
    }

    fn kill(&mut self) {
        // These fail only if the processes are gone already.
        #[cfg(unix)]
        let _ =
            nix::sys::signal::killpg(nix::unistd::Pid::from_raw(self.process.id() as i32), nix::sys::signal::SIGKILL);
        let _ = self.process.kill();
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // After `outcome` the process is reaped, and its number may be another's.
        if self.errors.is_some() {
            self.kill();
            let _ = self.process.wait();
        }
    }
}

fn tail(mut stream: impl Read) -> String {
    let (mut kept, mut chunk) = (Vec::new(), [0; ERROR_BYTES]);
    while let Ok(length @ 1..) = stream.read(&mut chunk) {
        kept.extend_from_slice(&chunk[..length]);
        kept.drain(..kept.len().saturating_sub(ERROR_BYTES));
    }
    String::from_utf8_lossy(&kept).into_owned()
}

/// In a child: once standard input closes, ends this process and all that it has started.
pub fn end_with_parent() {
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        #[cfg(unix)]
        if nix::unistd::getpgrp() == nix::unistd::getpid() {
            let _ = nix::sys::signal::killpg(nix::unistd::getpgrp(), nix::sys::signal::SIGKILL);
        }
        process::exit(3);
    });
}

/// Runs a program under the watch of a new copy of this one, so that it ends when the harness
/// does. On failure, returns the end of its standard error.
pub fn supervised(program: &[&str], configure: impl FnOnce(&mut Command)) -> Result<std::result::Result<(), String>> {
    let mut command = Command::new(super::build::own_executable()?);
    configure(command.args(["supervise", "--"]).args(program));
    let child = Child::start(&mut command, String::new()).map_err(crate::failure::Failure::other)?;
    while !matches!(child.listen(Duration::MAX)?, Heard::Ended) {}
    let (status, errors) = child.outcome();
    Ok(if status.is_some_and(|status| status.success()) { Ok(()) } else { Err(errors) })
}
