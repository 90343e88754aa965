//! Simulates the generated Verilog, in a child process.
//!
//! The child reads commands of 64 bits, most significant byte first. From the top they hold `uart_rx`,
//! `rst`, two bits that choose an action, 12 spare bits, `pins_in` and a count of 32 bits.
//!
//! Icarus gets and gives each of these as a number on a line, in hex.
//!
//! | Action | Effect |
//! | --- | --- |
//! | 0 | Runs that many clocks, and replies with a [`Sample`] for each |
//! | 1 | Replies with that many words of memory: 8 bytes, and 4 that are 1 if any bit is X or Z |
//! | 2 | Fills the memory from the file `image.hex` |

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};

use super::sample::Sample;
use super::simulator::{Error, FLASH_WAKE_MICROSECONDS, Hold, Simulator};
use crate::design::Design;
use crate::host::output::{self, Scratch};
use crate::host::tool::{self, Process, Tool};
use crate::machine::{Image, flash_image};
use crate::rtl::{Contents, System};

const IVERILOG: Tool = Tool::new("iverilog", "`sudo apt install iverilog`");
const VVP: Tool = Tool { name: "vvp", ..IVERILOG };
const VERILATOR: Tool = Tool::new("verilator", "`sudo apt install verilator make g++`");

const IMAGE_FILE: &str = "image.hex";
const LOG_FILE: &str = "stderr.log";

const PEEK: u64 = 1 << 60;
const LOAD: u64 = 2 << 60;

/// A compiled system, which can be started again and again.
pub struct Model {
    tool: Tool,
    /// Verilator's program; Icarus has `soc.vvp` in the folder.
    program: Option<PathBuf>,
    /// It was compiled without the program.
    blank: bool,
    folder: Scratch,
}

pub struct External {
    _process: Process,
    commands: ChildStdin,
    replies: BufReader<ChildStdout>,
    buffer: Vec<u8>,
    hex: bool,
    words: usize,
    log: PathBuf,
}

/// A file's name and text.
type Source = (&'static str, String);

/// What both simulators compile. `parameters.vh` comes first, and is only included.
fn sources(design: &Design, verilog: Option<&str>) -> Vec<Source> {
    let (system, word_bits) = (&design.system, design.system.shape.width().bits());
    let mut macros = vec![
        ("SOC", format!("bchdl_{}", design.module())),
        ("WORD_BITS", word_bits.to_string()),
        ("ENTRY_BITS", system.ram_geometry().width.to_string()),
    ];
    if system.boots_from_flash() {
        macros.push((
            "FLASH_BYTES",
            (flash_image::OFFSET as u64 + system.shape.bits() / 8 + 16).to_string(),
        ));
        macros.push(("WAKE_CLOCKS", system.uart.clocks_in(FLASH_WAKE_MICROSECONDS).to_string()));
    }
    macros.extend(system.pins.then(|| ("PINS", String::new())));
    vec![
        (
            "parameters.vh",
            macros.iter().map(|(name, value)| format!("`define {name} {value}\n")).collect(),
        ),
        ("soc.v", verilog.map_or_else(|| design.verilog(), str::to_owned)),
        ("probe.v", include_str!("../../sim/probe.v").into()),
        ("flash_model.v", include_str!("../../sim/flash_model.v").into()),
    ]
}

/// Writes `sources`, and gives the names of those to compile.
fn lay_out(folder: &Path, sources: &[Source]) -> Result<Vec<&'static str>, Error> {
    sources.iter().try_for_each(|(name, text)| output::write(&folder.join(name), text))?;
    Ok(sources[1..].iter().map(|(name, _)| *name).collect())
}

pub fn icarus(design: &Design, verilog: Option<&str>) -> Result<Model, Error> {
    let (folder, mut sources) = (Scratch::new()?, sources(design, verilog));
    sources.push(("icarus.v", include_str!("../../sim/icarus.v").into()));
    let mut arguments = vec!["-g2005", "-s", "bchdl_icarus", "-o", "soc.vvp"];
    arguments.extend(lay_out(folder.path(), &sources)?);
    IVERILOG.call(arguments).run(folder.path(), None, &|_| {})?;
    Ok(Model { tool: VVP, program: None, blank: false, folder })
}

/// The program is read at run time, so one compiled model serves every program.
pub fn verilator(design: &Design, verilog: Option<&str>) -> Result<Model, Error> {
    const OPTIONS: &str = "--cc --exe --build -j 2 -O3 --x-assign fast --x-initial fast -Wno-fatal -Wno-lint -Wno-style \
        --top-module bchdl_probe -MAKEFLAGS OPT_FAST=-O2 -MAKEFLAGS OPT_GLOBAL=-O1 -o model";
    let folder = Scratch::new()?;
    let mut blank = design.clone();
    if let Contents::Image(image) = &mut blank.system.contents {
        image.words.clear();
    }
    let mut sources = sources(&blank, verilog);
    sources.push(("verilator.cpp", include_str!("../../sim/verilator.cpp").into()));
    let cached = tool::cache_folder()
        .map(|cache| cache.join(format!("verilator-{}", tool::fingerprint(&(&sources, OPTIONS)))));
    let model = match cached {
        Some(cached) if cached.is_file() => cached,
        _ => {
            let names = lay_out(folder.path(), &sources)?;
            VERILATOR.call(OPTIONS.split_whitespace().chain(names)).run(
                folder.path(),
                None,
                &|_| {},
            )?;
            let model = folder.path().join("obj_dir/model");
            // Without a cache the next run compiles again, and nothing worse.
            let _ = cached.map(|cached| keep(&model, cached));
            model
        }
    };
    Ok(Model { tool: VERILATOR, program: Some(model), blank: verilog.is_none(), folder })
}

/// Copies `model` so that another run sees all of it or nothing.
fn keep(model: &Path, cached: PathBuf) -> io::Result<()> {
    let cache = cached.parent().unwrap_or(&cached);
    fs::create_dir_all(cache)?;
    let draft = tempfile::NamedTempFile::new_in(cache)?.into_temp_path();
    fs::copy(model, &draft)?;
    Ok(draft.persist(cached)?)
}

impl Model {
    /// With `overwrite`, `image` takes the place of whatever program the Verilog holds.
    pub fn start(
        &self,
        system: &System,
        image: &Image,
        overwrite: bool,
    ) -> Result<External, Error> {
        let path = |name| self.folder.path().join(name);
        if system.boots_from_flash() {
            let bytes = flash_image::encode(image).into_iter().map(|byte| format!("{byte:02x}\n"));
            output::write(
                &path("flash.hex"),
                format!("@{:x}\n{}", flash_image::OFFSET, bytes.collect::<String>()),
            )?;
        } else {
            let words = image.padded(system.shape);
            let entries = system.ram_geometry().split(&words, image.width.bits());
            output::write(
                &path(IMAGE_FILE),
                entries.map(|entry| format!("{entry:x}\n")).collect::<String>(),
            )?;
        }
        let mut command = match &self.program {
            Some(program) => Command::new(program),
            None => VVP.call(["-n", "soc.vvp"]).command(self.folder.path()),
        };
        let log = path(LOG_FILE);
        let errors = File::create(&log).map_err(output::Error::at(&log))?;
        command
            .current_dir(self.folder.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(errors);
        let mut process = Process::start(command, self.tool)?;
        let (commands, replies) = process
            .child
            .stdin
            .take()
            .zip(process.child.stdout.take())
            .expect("both streams are piped");
        let (replies, words) = (BufReader::new(replies), system.shape.words());
        let mut external = External {
            _process: process,
            commands,
            replies,
            buffer: Vec::new(),
            hex: self.program.is_none(),
            words,
            log,
        };
        if (overwrite || self.blank) && !system.boots_from_flash() {
            external.send(LOAD)?;
        }
        Ok(external)
    }
}

impl External {
    fn stopped(&self) -> Error {
        let said = fs::read_to_string(&self.log).unwrap_or_default();
        Error::Stopped(if said.is_empty() { said } else { format!(":\n{}", said.trim_end()) })
    }

    fn send(&mut self, command: u64) -> Result<(), Error> {
        let bytes = if self.hex {
            format!("{command:016x}\n").into()
        } else {
            command.to_be_bytes().to_vec()
        };
        self.commands.write_all(&bytes).map_err(|_| self.stopped())
    }

    fn receive<const BYTES: usize>(&mut self, count: usize) -> Result<&[[u8; BYTES]], Error> {
        self.buffer.resize(count * BYTES, 0);
        let read = match self.hex {
            true => self
                .buffer
                .chunks_mut(BYTES)
                .try_for_each(|bytes| read_hex(&mut self.replies, bytes)),
            false => self.replies.read_exact(&mut self.buffer),
        };
        read.map_err(|_| self.stopped())?;
        Ok(self.buffer.as_chunks().0)
    }
}

/// Fills `bytes`, least significant first. A digit with X or Z in it counts as 0.
fn read_hex(from: &mut impl BufRead, bytes: &mut [u8]) -> io::Result<()> {
    let mut line = Vec::with_capacity(64);
    while line.len() != 2 * bytes.len()
        || !line.iter().all(|c: &u8| c.is_ascii_hexdigit() || b"xXzZ".contains(c))
    {
        // Any other line is a message of the design's or of Icarus's.
        line.clear();
        if from.read_until(b'\n', &mut line)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        line.truncate(line.trim_ascii_end().len());
    }
    let digit = |c: u8| char::from(c).to_digit(16).unwrap_or(0) as u8;
    for (byte, pair) in bytes.iter_mut().zip(line.rchunks(2)) {
        *byte = digit(pair[0]) << 4 | digit(pair[1]);
    }
    Ok(())
}

impl Simulator for External {
    fn submit(&mut self, hold: Hold) -> Result<(), Error> {
        self.send(
            u64::from(hold.uart_rx) << 63
                | u64::from(hold.rst) << 62
                | u64::from(hold.pins) << 32
                | u64::from(hold.clocks),
        )
    }

    fn collect(&mut self, hold: Hold, samples: &mut Vec<Sample>) -> Result<(), Error> {
        samples.clear();
        samples.extend(self.receive(hold.clocks as usize)?.iter().map(Sample::from_bytes));
        Ok(())
    }

    fn memory(&mut self) -> Result<Vec<Option<u64>>, Error> {
        self.send(PEEK | self.words as u64)?;
        let word = |&[ref value @ .., unknown, _, _, _]: &[u8; 12]| {
            (unknown == 0).then_some(u64::from_le_bytes(*value))
        };
        Ok(self.receive(self.words)?.iter().map(word).collect())
    }
}
