//! Talks to a simulator that is running.
//!
//! It reads commands of 128 bits. From the top they hold an action of 8 bits, a count of 24, and
//! the bench's inputs. Verilator gets and gives bytes, lowest first. Icarus gets and gives each
//! message as a number on a line, in hex, and starts a reply with a mark.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use super::compile::{VERILATOR, VVP};
use super::transcript::{Ear, Transcript};
use super::user::MOST_FOLDERS_UP;
use crate::cosim::simulator::{Error, Hold, Launch, Probe, SAMPLE_BYTES, Simulator, concatenate};
use crate::host::output::{self, Scratch};
use crate::host::tool::{Process, Watchdog};
use crate::machine::{Image, flash_image, qspi_image};
use crate::rtl::system::Geometry;
use crate::rtl::{System, Top};

const IMAGE_FILE: &str = "bchdl_image.hex";
const TRACE_FILE: &str = "bchdl_trace.vcd";
const REPLY_MARK: u8 = 0x1e;
/// A command to the bench is its inputs, a count and an action.
const INPUT_BITS: u32 = 96;
const COUNT_BITS: u32 = 24;
const ACTION_BITS: u32 = 8;
/// Of the reply to [`Action::Peek`], for each word.
const PEEKED_BYTES: usize = 12;
/// Verilator takes a seed from 1 to this.
const MOST_NOISE_SEED: u32 = 1 << 30;
/// A longer line that a design prints is taken in parts.
const LONGEST_LINE: u64 = 1 << 12;

/// What a command asks of the bench.
#[derive(Clone, Copy)]
enum Action {
    /// Runs so many clocks, and replies with a sample for each.
    Run,
    /// Replies with so many words of memory: 8 bytes, and 4 that are 1 if any bit is X or Z.
    Peek,
    /// Fills the memory from [`IMAGE_FILE`].
    Load,
}

/// The simulator that a model is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Engine {
    Icarus,
    Verilator,
}

/// A compiled design, which can be started again and again.
pub struct Model {
    pub(super) engine: Engine,
    /// Verilator's program, or what Icarus has compiled.
    pub(super) program: PathBuf,
    /// The array that holds the memory.
    pub(super) array: Geometry,
    /// For a design of the user's: how long it may take over a stretch of clocks.
    pub(super) patience: Option<Duration>,
    /// The files that it may read, by their relative paths.
    pub(super) data: BTreeMap<PathBuf, Vec<u8>>,
    pub transcript: Arc<Transcript>,
    pub(super) _folder: Scratch,
}

/// A model that is running.
pub struct Running<'a> {
    model: &'a Model,
    watchdog: Option<Watchdog>,
    process: Process,
    /// `None` once it has been told to end.
    commands: Option<ChildStdin>,
    replies: BufReader<ChildStdout>,
    ear: Ear,
    /// It passes stderr on to the ear.
    listener: Option<JoinHandle<()>>,
    buffer: Vec<u8>,
    words: usize,
    working_folder: PathBuf,
    _folder: Scratch,
}

/// Writes `files` by their relative paths, all within `root`. Gives the folder that those count from.
pub fn furnish(root: &Path, files: &BTreeMap<PathBuf, Vec<u8>>) -> Result<PathBuf, output::Error> {
    let folder = root.join("run/".repeat(if files.is_empty() { 0 } else { MOST_FOLDERS_UP }));
    for (name, bytes) in files {
        let path = folder.join(name);
        let written = fs::create_dir_all(path.parent().unwrap_or(root))
            .and_then(|()| fs::write(&path, bytes));
        written.map_err(output::Error::at(&path))?;
    }
    Ok(folder)
}

impl Model {
    /// Writes what a run reads, and gives the folder for it to run in.
    fn prepare(
        &self,
        root: &Path,
        system: &System,
        image: &Image,
    ) -> Result<PathBuf, output::Error> {
        let folder = furnish(root, &self.data)?;
        let put = |name: &str, text: String| output::write(&folder.join(name), text);
        let put_flash = |offset: usize, bytes: Vec<u8>| {
            let lines: String = bytes.iter().map(|byte| format!("{byte:02x}\n")).collect();
            put("flash.hex", format!("@{offset:x}\n{lines}"))
        };
        if system.top == Top::Qspi {
            put_flash(0, qspi_image::encode(image, system.shape.words()))?;
        } else if system.boots_from_flash() {
            put_flash(flash_image::OFFSET, flash_image::encode(image))?;
        } else {
            let words = image.padded(system.shape);
            let entries = self.array.split(&words, image.width.bits());
            put(IMAGE_FILE, entries.map(|entry| format!("{entry:x}\n")).collect())?;
        }
        Ok(folder)
    }

    fn command(&self, launch: Launch) -> Command {
        let mut command = match self.engine {
            Engine::Icarus => {
                VVP.call(["-n".as_ref(), self.program.as_os_str()]).command(Path::new("."))
            }
            Engine::Verilator => Command::new(&self.program),
        };
        if self.engine == Engine::Verilator && self.patience.is_some() {
            command.arg("+verilator+rand+reset+2");
            command.arg(format!("+verilator+seed+{}", 1 + launch.noise_seed % MOST_NOISE_SEED));
        }
        command.args(launch.traces.then_some("+bchdl_trace"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn start(
        &self,
        system: &System,
        image: &Image,
        launch: Launch,
    ) -> Result<Running<'_>, Error> {
        let folder = Scratch::new()?;
        let working_folder = self.prepare(folder.path(), system, image)?;
        let mut command = self.command(launch);
        command.current_dir(&working_folder);
        let tool = if self.engine == Engine::Icarus { VVP } else { VERILATOR };
        let mut process = Process::start(command, tool)?;
        let child = &mut process.child;
        let (replies, errors) =
            child.stdout.take().zip(child.stderr.take()).expect("both are piped");
        // A run is traced only as the repeat of one that the user has heard.
        let ear = Ear::new(if launch.traces { Arc::default() } else { self.transcript.clone() });
        let other_ear = ear.clone();
        let listener = std::thread::spawn(move || {
            let mut errors = BufReader::new(errors);
            while let Ok(line) = read_line(&mut errors) {
                other_ear.hear(&line);
            }
        });
        let mut running = Running {
            model: self,
            commands: process.child.stdin.take(),
            watchdog: self.patience.map(|patience| process.watchdog(patience)),
            process,
            replies: BufReader::new(replies),
            ear,
            listener: Some(listener),
            buffer: Vec::new(),
            words: system.shape.words(),
            working_folder,
            _folder: folder,
        };
        // Our own design is compiled for Verilator without its program.
        let is_blank =
            !system.has_ram() || self.engine == Engine::Verilator && self.patience.is_none();
        if (launch.overwrites || is_blank) && !system.boots_from_flash() && system.top != Top::Qspi
        {
            running.send(Action::Load, 0, 0);
        }
        Ok(running)
    }
}

fn read_line(from: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut line = Vec::with_capacity(64);
    match from.take(LONGEST_LINE).read_until(b'\n', &mut line)? {
        0 => Err(io::ErrorKind::UnexpectedEof.into()),
        _ => Ok(line),
    }
}

impl Running<'_> {
    fn arm(&self, armed: bool) {
        self.watchdog.iter().for_each(|watchdog| watchdog.arm(armed));
    }

    /// Lets the simulator end by itself, and says whether it has ended well.
    fn wind_up(&mut self) -> bool {
        self.commands = None;
        self.arm(true);
        while read_line(&mut self.replies).is_ok() {}
        let status = self.process.child.wait();
        self.listener.take().map(JoinHandle::join);
        self.arm(false);
        status.is_ok_and(|status| status.success())
    }

    fn stopped(&mut self) -> Error {
        let has_ended_well = self.wind_up();
        let said = self.ear.last_words();
        if self.watchdog.as_ref().is_some_and(Watchdog::has_fired) {
            Error::Stuck(self.model.patience.unwrap_or_default().as_secs())
        } else if said.contains("FATAL") || said.contains("Assertion failed") {
            Error::Fatal(said)
        } else if has_ended_well {
            Error::Finished(said)
        } else {
            Error::Stopped(said)
        }
    }

    /// If the simulator has gone, the wait for its reply says why.
    fn send(&mut self, action: Action, count: usize, inputs: u128) {
        let command = concatenate([(count as u64, COUNT_BITS), (action as u64, ACTION_BITS)])
            << INPUT_BITS
            | inputs;
        let bytes = match self.model.engine {
            Engine::Icarus => format!("{command:032x}\n").into(),
            Engine::Verilator => command.to_le_bytes().to_vec(),
        };
        let _ = self.commands.as_mut().map(|commands| commands.write_all(&bytes));
    }

    /// Fills the buffer with `count` replies of `size` bytes, or with as many as come.
    fn receive(&mut self, count: usize, size: usize) -> Result<(), Error> {
        self.buffer.clear();
        self.arm(true);
        let _ = match self.model.engine {
            Engine::Icarus => (0..count).try_for_each(|_| self.receive_hex(size)),
            Engine::Verilator => (&mut self.replies)
                .take((count * size) as u64)
                .read_to_end(&mut self.buffer)
                .map(drop),
        };
        self.arm(false);
        if self.buffer.len() < count * size { Err(self.stopped()) } else { Ok(()) }
    }

    /// A digit with X or Z in it counts as 0.
    fn receive_hex(&mut self, size: usize) -> io::Result<()> {
        let digit = |c: u8| char::from(c).to_digit(16).unwrap_or(0) as u8;
        let mut line = Vec::new();
        loop {
            line.extend(read_line(&mut self.replies)?);
            let mark = line.iter().rposition(|&byte| byte == REPLY_MARK).unwrap_or(line.len());
            let (printed, reply) = line.split_at(mark);
            self.ear.hear(printed);
            let digits = reply.get(1..).unwrap_or_default().trim_ascii_end();
            if digits.len() == 2 * size {
                self.buffer
                    .extend(digits.rchunks(2).map(|pair| digit(pair[0]) << 4 | digit(pair[1])));
                return Ok(());
            }
            // A long line of the design's may have cut a reply in two.
            let kept = if line.ends_with(b"\n") { line.len() } else { mark };
            line.drain(..kept);
        }
    }
}

impl<P: Probe> Simulator<P> for Running<'_> {
    fn submit(&mut self, hold: Hold<P::Inputs>) -> Result<(), Error> {
        self.send(Action::Run, hold.clocks as usize, P::pack(hold.inputs));
        Ok(())
    }

    fn collect(&mut self, hold: Hold<P::Inputs>, samples: &mut Vec<P>) -> Result<(), Error> {
        let received = self.receive(hold.clocks as usize, SAMPLE_BYTES);
        samples.clear();
        samples.extend(self.buffer.as_chunks().0.iter().map(P::unpack));
        received
    }

    fn memory(&mut self) -> Result<Vec<Option<u64>>, Error> {
        self.send(Action::Peek, self.words, 0);
        self.receive(self.words, PEEKED_BYTES)?;
        let word = |&[ref value @ .., unknown, _, _, _]: &[u8; PEEKED_BYTES]| {
            (unknown == 0).then_some(u64::from_le_bytes(*value))
        };
        Ok(self.buffer.as_chunks().0.iter().map(word).collect())
    }

    fn finish(&mut self) -> Option<Vec<u8>> {
        self.wind_up();
        let name = self.ear.dump_file().unwrap_or_else(|| TRACE_FILE.into());
        fs::read(self.working_folder.join(name)).ok()
    }
}
