//! Simulates the generated Verilog, in a child process.
//!
//! The child reads commands of 32 bits, most significant byte first, with a count in the low 30.
//! If bit 30 is set, it replies with that many words of memory, 8 bytes each. Otherwise it puts
//! bit 31 on `uart_rx`, runs that many clocks, and replies with a [`Sample`] for each.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};

use super::sample::Sample;
use super::{Error, Hold, Setup, Simulator, flash_model};
use crate::host::output::{self, Scratch};
use crate::host::tool::{self, Process, Tool};
use crate::hw::{Contents, Design};
use crate::machine::flash_image;
use crate::machine::write::{self, Format};

const IVERILOG: Tool = Tool { name: "iverilog", install: "`sudo apt install iverilog`" };
const VVP: Tool = Tool { name: "vvp", ..IVERILOG };
const VERILATOR: Tool =
    Tool { name: "verilator", install: "`sudo apt install verilator make g++`" };

const IMAGE_FILE: &str = "image.hex";
const LOG_FILE: &str = "stderr.log";

pub struct External {
    _process: Process,
    commands: ChildStdin,
    replies: BufReader<ChildStdout>,
    buffer: Vec<u8>,
    words: usize,
    folder: Scratch,
}

/// A file's name and text.
type Source = (&'static str, String);

/// What both simulators compile. `parameters.vh` comes first, and is only included.
fn sources(setup: &Setup, contents: Contents) -> Vec<Source> {
    let (shape, serial) = (setup.shape, setup.serial);
    let mut parameters = format!("`define INDEX_BITS {}\n", shape.index_bits());
    let design = if setup.spram {
        let bytes = flash_image::OFFSET as u64 + shape.bits() / 8 + 16;
        let clocks = serial.clocks_in(flash_model::WAKE_MICROSECONDS);
        parameters += &format!("`define FLASH_BYTES {bytes}\n`define WAKE_CLOCKS {clocks}\n");
        Design::FlashSoc(shape, serial)
    } else {
        Design::Soc(shape, serial, contents)
    };
    vec![
        ("parameters.vh", parameters),
        ("soc.v", setup.verilog.clone().unwrap_or_else(|| design.verilog())),
        ("probe.v", include_str!("../../sim/probe.v").into()),
        ("flash_model.v", include_str!("../../sim/flash_model.v").into()),
    ]
}

/// Writes `sources`, and gives the names of those to compile.
fn lay_out(folder: &Path, sources: &[Source]) -> Result<Vec<&'static str>, Error> {
    sources.iter().try_for_each(|(name, text)| output::write(&folder.join(name), text))?;
    Ok(sources[1..].iter().map(|(name, _)| *name).collect())
}

pub fn icarus(setup: &Setup) -> Result<External, Error> {
    let folder = Scratch::new()?;
    let mut sources = sources(setup, Contents::Image(setup.image.clone()));
    sources.push(("icarus.v", include_str!("../../sim/icarus.v").into()));
    let mut arguments = vec!["-g2005", "-s", "bchdl_icarus", "-o", "soc.vvp"];
    arguments.extend(lay_out(folder.path(), &sources)?);
    IVERILOG.call(arguments).run(folder.path(), None)?;
    let command = VVP.call(["-n", "soc.vvp"]).command(folder.path());
    External::start(command, VVP, folder, setup)
}

/// The program is read at run time, so one compiled model serves every program.
pub fn verilator(setup: &Setup) -> Result<External, Error> {
    const OPTIONS: &str = "--cc --exe --build -j 2 -O3 --x-assign fast --x-initial fast -Wno-fatal -Wno-lint -Wno-style \
        --top-module bchdl_probe -MAKEFLAGS OPT_FAST=-O2 -MAKEFLAGS OPT_GLOBAL=-O1 -o model";
    let folder = Scratch::new()?;
    let mut sources = sources(setup, Contents::File(IMAGE_FILE.into()));
    sources.push(("verilator.cpp", include_str!("../../sim/verilator.cpp").into()));
    let cached = tool::cache_folder()
        .map(|cache| cache.join(format!("verilator-{}", tool::fingerprint(&(&sources, OPTIONS)))));
    let model = match cached {
        Some(cached) if cached.is_file() => cached,
        _ => {
            let names = lay_out(folder.path(), &sources)?;
            VERILATOR.call(OPTIONS.split_whitespace().chain(names)).run(folder.path(), None)?;
            let model = folder.path().join("obj_dir/model");
            // Without a cache the next run compiles again, and nothing worse.
            let _ = cached.map(|cached| keep(&model, cached));
            model
        }
    };
    let mut command = Command::new(model);
    command.current_dir(folder.path());
    External::start(command, VERILATOR, folder, setup)
}

/// Copies `model` so that another run sees all of it or nothing.
fn keep(model: &Path, cached: PathBuf) -> io::Result<()> {
    let cache = cached.parent().unwrap_or(&cached);
    fs::create_dir_all(cache)?;
    let draft = tempfile::NamedTempFile::new_in(cache)?.into_temp_path();
    fs::copy(model, &draft)?;
    Ok(draft.persist(cached)?)
}

impl External {
    fn start(
        mut command: Command,
        tool: Tool,
        folder: Scratch,
        setup: &Setup,
    ) -> Result<Self, Error> {
        let (words, path) = (setup.shape.words(), |name| folder.path().join(name));
        if setup.spram {
            let bytes =
                flash_image::encode(setup.image).into_iter().map(|byte| format!("{byte:02x}\n"));
            output::write(
                &path("flash.hex"),
                format!("@{:x}\n{}", flash_image::OFFSET, bytes.collect::<String>()),
            )?;
        } else {
            let mut hex = Vec::new();
            write::write(setup.image, words, Format::Hex, &mut hex)
                .map_err(output::Error::at(&path(IMAGE_FILE)))?;
            output::write(&path(IMAGE_FILE), hex)?;
        }
        let log = File::create(path(LOG_FILE)).map_err(output::Error::at(&path(LOG_FILE)))?;
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log);
        let mut process = Process::start(command, tool)?;
        let child = &mut process.child;
        let (commands, replies) =
            child.stdin.take().zip(child.stdout.take()).expect("both streams are piped");
        Ok(Self {
            _process: process,
            commands,
            replies: BufReader::new(replies),
            buffer: Vec::new(),
            words,
            folder,
        })
    }

    fn stopped(&self) -> Error {
        let said = fs::read_to_string(self.folder.path().join(LOG_FILE)).unwrap_or_default();
        Error::Stopped(if said.is_empty() { said } else { format!(":\n{}", said.trim_end()) })
    }

    fn send(&mut self, command: u32) -> Result<(), Error> {
        self.commands.write_all(&command.to_be_bytes()).map_err(|_| self.stopped())
    }

    fn receive<const BYTES: usize>(&mut self, count: usize) -> Result<&[[u8; BYTES]], Error> {
        self.buffer.resize(count * BYTES, 0);
        self.replies.read_exact(&mut self.buffer).map_err(|_| self.stopped())?;
        Ok(self.buffer.as_chunks().0)
    }
}

impl Simulator for External {
    fn submit(&mut self, hold: Hold) -> Result<(), Error> {
        self.send(u32::from(hold.level) << 31 | hold.clocks)
    }

    fn collect(&mut self, hold: Hold, samples: &mut Vec<Sample>) -> Result<(), Error> {
        samples.clear();
        samples.extend(self.receive(hold.clocks as usize)?.iter().map(Sample::from_bytes));
        Ok(())
    }

    fn memory(&mut self) -> Result<Vec<u64>, Error> {
        self.send(1 << 30 | self.words as u32)?;
        Ok(self.receive(self.words)?.iter().map(|&word| u64::from_le_bytes(word)).collect())
    }
}
