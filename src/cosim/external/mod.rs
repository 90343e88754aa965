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
use std::time::Duration;

use super::bus::fixture;
use super::sample::Sample;
use super::simulator::{Error, FLASH_WAKE_MICROSECONDS, Hold, Simulator};
use crate::design::Design;
use crate::host::output::{self, Scratch};
use crate::host::tool::{self, Call, Process, Tool, Watchdog};
use crate::machine::{Image, flash_image};
use crate::rtl::system::Geometry;
use crate::rtl::{Contents, Core, System, Top};

const IVERILOG: Tool = Tool::new("iverilog", "`sudo apt install iverilog`");
const VVP: Tool = Tool { name: "vvp", ..IVERILOG };
const VERILATOR: Tool = Tool::new("verilator", "`sudo apt install verilator make g++`");
const DESIGN_FILE: &str = "design.v";
const IMAGE_FILE: &str = "image.hex";
const LOG_FILE: &str = "stderr.log";
const PEEK: u64 = 1 << 60;
const LOAD: u64 = 2 << 60;
/// A design of the user's may never finish a clock.
const PATIENCE: Duration = Duration::from_secs(20);

/// A file that takes the place of the generated one.
pub struct UserVerilog {
    pub path: PathBuf,
    pub text: String,
}

/// A compiled design, which can be started again and again.
pub struct Model {
    tool: Tool,
    /// Verilator's program, or what Icarus has compiled.
    program: PathBuf,
    /// The array that holds the memory.
    array: Geometry,
    /// It was compiled without the program.
    blank: bool,
    is_users: bool,
    _folder: Scratch,
}

pub struct External {
    watchdog: Option<Watchdog>,
    _process: Process,
    commands: ChildStdin,
    replies: BufReader<ChildStdout>,
    buffer: Vec<u8>,
    hex: bool,
    words: usize,
    folder: Scratch,
}

/// A file's name and text.
type Source = (&'static str, String);

/// A file for the serial core may have a memory of bits where the generated one has words.
fn array(system: &System, verilog: Option<&UserVerilog>) -> Geometry {
    match verilog {
        _ if system.top == Top::Wishbone => Core::Fast.geometry(system.shape),
        Some(verilog) if verilog.text.contains("reg [0:0] words") => {
            Core::Serial.geometry(system.shape)
        }
        Some(_) => Core::Fast.geometry(system.shape),
        None => system.ram_array(),
    }
}

/// What both simulators compile, and the headers that it includes.
fn sources(design: &Design, verilog: Option<&UserVerilog>) -> Vec<Source> {
    let system = &design.system;
    let mut macros = vec![
        ("TOP", format!("bchdl_{}", design.module())),
        ("WORDS", system.shape.words().to_string()),
        ("WORD_BITS", system.shape.width().bits().to_string()),
        ("ENTRY_BITS", array(system, verilog).width.to_string()),
    ];
    if system.boots_from_flash() {
        macros.push((
            "FLASH_BYTES",
            (flash_image::OFFSET as u64 + system.shape.bits() / 8 + 16).to_string(),
        ));
        macros.push(("WAKE_CLOCKS", system.uart.clocks_in(FLASH_WAKE_MICROSECONDS).to_string()));
    }
    let flags = [
        ("PINS", system.pins),
        ("SOC", system.top == Top::Soc),
        ("WISHBONE", system.top == Top::Wishbone),
    ];
    macros.extend(flags.into_iter().filter(|flag| flag.1).map(|(name, _)| (name, String::new())));
    vec![
        (
            "parameters.vh",
            macros.iter().map(|(name, value)| format!("`define {name} {value}\n")).collect(),
        ),
        ("soc_probe.vh", include_str!("../../sim/soc_probe.vh").into()),
        ("bus_probe.vh", include_str!("../../sim/bus_probe.vh").into()),
        ("probe.v", include_str!("../../sim/probe.v").into()),
        ("flash_model.v", include_str!("../../sim/flash_model.v").into()),
        (DESIGN_FILE, verilog.map_or_else(|| design.verilog(), |verilog| verilog.text.clone())),
    ]
}

/// Runs the compiler on `sources`. A user's file is tried as Verilog and as SystemVerilog, for each
/// allows something that the other does not. `languages` are the flags for those.
fn compile(
    mut call: Call,
    mut languages: [&str; 2],
    (folder, sources): (&Path, &[Source]),
    (design, verilog): (&Design, Option<&UserVerilog>),
) -> Result<(), Error> {
    sources.iter().try_for_each(|(name, text)| output::write(&folder.join(name), text))?;
    call.arguments.extend(
        sources.iter().map(|source| source.0).filter(|name| !name.ends_with(".vh")).map(Into::into),
    );
    let beside = verilog
        .and_then(|verilog| Some(std::path::absolute(&verilog.path).ok()?.parent()?.to_owned()));
    call.arguments.splice(..0, beside.map(|folder| format!("-I{}", folder.display()).into()));
    let run = |language: &str| {
        let arguments = [language.into()].into_iter().chain(call.arguments.iter().cloned());
        call.tool.call(arguments).run(folder, None, &|_| {})
    };
    let Some(UserVerilog { path, .. }) = verilog else { return Ok(run(languages[0])?) };
    if path.extension().is_some_and(|extension| extension == "sv") {
        languages.reverse();
    }
    let Err(first) = run(languages[0]) else { return Ok(()) };
    let Err(second) = run(languages[1]) else { return Ok(()) };
    let (file, module) = (path.display().to_string(), format!("bchdl_{}", design.module()));
    match port_fault(&format!("{first}\n{second}"), &module) {
        Some(fault) if design.system.top != Top::Soc => Err(Error::Ports { file, module, fault }),
        _ => Err(match first {
            tool::Error::Failed { tool, status, said } => {
                tool::Error::Failed { tool, status, said: said.replace(DESIGN_FILE, &file) }.into()
            }
            other => other.into(),
        }),
    }
}

/// What a compiler has `said` of a module or of ports that it cannot find.
fn port_fault(said: &str, module: &str) -> Option<String> {
    let about = |phrases: [&str; 2], name: &str| {
        let words = |line: &str| {
            line.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
        };
        said.lines().any(|line| {
            phrases.iter().any(|phrase| line.contains(phrase))
                && words(line.split("Suggested").next().unwrap_or(line))
        })
    };
    let ports = fixture::INPUTS.into_iter().chain(fixture::OUTPUTS);
    let missing: Vec<&str> =
        ports.filter(|port| about(["is not a port", "Pin not found"], port)).collect();
    match missing.is_empty() {
        true => about(["Unknown module", "Cannot find file containing module"], module)
            .then(|| "is missing".into()),
        false => Some(format!("has no port `{}`", missing.join("`, `"))),
    }
}

pub fn icarus(design: &Design, verilog: Option<&UserVerilog>) -> Result<Model, Error> {
    let (folder, mut sources) = (Scratch::new()?, sources(design, verilog));
    sources.push(("icarus.v", include_str!("../../sim/icarus.v").into()));
    let call = IVERILOG.call(["-s", "bchdl_icarus", "-o", "model.vvp", "-Minclude=included"]);
    compile(call, ["-g2005", "-g2012"], (folder.path(), &sources), (design, verilog))?;
    let included = fs::read_to_string(folder.path().join("included")).unwrap_or_default();
    included.lines().for_each(|file| output::protect(&folder.path().join(file)));
    let (program, array) = (folder.path().join("model.vvp"), array(&design.system, verilog));
    Ok(Model {
        tool: VVP,
        program,
        array,
        blank: false,
        is_users: verilog.is_some(),
        _folder: folder,
    })
}

/// The program is read at run time, so one compiled model serves every program.
pub fn verilator(design: &Design, verilog: Option<&UserVerilog>) -> Result<Model, Error> {
    const OPTIONS: &str = "--cc --exe --build -j 2 -O3 --x-assign fast --x-initial fast --no-timing -Wno-fatal -Wno-lint -Wno-style \
        --top-module bchdl_probe -MAKEFLAGS OPT_FAST=-O2 -MAKEFLAGS OPT_GLOBAL=-O1 -o model";
    let (folder, mut blank) = (Scratch::new()?, design.clone());
    if let Contents::Image(image) = &mut blank.system.contents {
        image.words.clear();
    }
    let mut sources = sources(&blank, verilog);
    sources.push(("verilator.cpp", include_str!("../../sim/verilator.cpp").into()));
    let cached = tool::cache_folder()
        .filter(|_| verilog.is_none_or(|verilog| !verilog.text.contains("`include")))
        .map(|cache| cache.join(format!("verilator-{}", tool::fingerprint(&(&sources, OPTIONS)))));
    let program = match cached {
        Some(cached) if cached.is_file() => cached,
        _ => {
            let (call, languages) = (
                VERILATOR.call(OPTIONS.split_whitespace()),
                ["+1364-2005ext+v", "+1800-2017ext+v"],
            );
            compile(call, languages, (folder.path(), &sources), (design, verilog))?;
            let rules = folder.path().join("obj_dir/Vbchdl_probe__ver.d");
            output::protect_prerequisites(&rules, folder.path());
            let model = folder.path().join("obj_dir/model");
            // Without a cache the next run compiles again, and nothing worse.
            let _ = cached.map(|cached| keep(&model, cached));
            model
        }
    };
    let (array, is_users) = (array(&design.system, verilog), verilog.is_some());
    Ok(Model { tool: VERILATOR, program, array, blank: !is_users, is_users, _folder: folder })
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
        let folder = Scratch::new()?;
        let path = |name| folder.path().join(name);
        if system.boots_from_flash() {
            let bytes = flash_image::encode(image).into_iter().map(|byte| format!("{byte:02x}\n"));
            output::write(
                &path("flash.hex"),
                format!("@{:x}\n{}", flash_image::OFFSET, bytes.collect::<String>()),
            )?;
        } else {
            let words = image.padded(system.shape);
            let entries = self.array.split(&words, image.width.bits());
            output::write(
                &path(IMAGE_FILE),
                entries.map(|entry| format!("{entry:x}\n")).collect::<String>(),
            )?;
        }
        let mut command = match self.tool {
            VVP => VVP.call(["-n".as_ref(), self.program.as_os_str()]).command(folder.path()),
            _ => Command::new(&self.program),
        };
        let log = path(LOG_FILE);
        let errors = File::create(&log).map_err(output::Error::at(&log))?;
        command
            .current_dir(folder.path())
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
            watchdog: self.is_users.then(|| process.watchdog(PATIENCE)),
            _process: process,
            commands,
            replies,
            buffer: Vec::new(),
            hex: self.tool == VVP,
            words,
            folder,
        };
        if (overwrite || self.blank || system.top == Top::Wishbone) && !system.boots_from_flash() {
            external.send(LOAD)?;
        }
        Ok(external)
    }
}

impl External {
    fn stopped(&self) -> Error {
        if self.watchdog.as_ref().is_some_and(Watchdog::has_fired) {
            return Error::Stuck(PATIENCE.as_secs());
        }
        let said = fs::read_to_string(self.folder.path().join(LOG_FILE)).unwrap_or_default();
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
        self.watchdog.iter().for_each(|watchdog| watchdog.arm(true));
        let read = match self.hex {
            true => self
                .buffer
                .chunks_mut(BYTES)
                .try_for_each(|bytes| read_hex(&mut self.replies, bytes)),
            false => self.replies.read_exact(&mut self.buffer),
        };
        self.watchdog.iter().for_each(|watchdog| watchdog.arm(false));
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
