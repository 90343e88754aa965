//! Runs GCC, with the start-up code, the linker script and the header that are built in.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::Path;

use super::elf::{self, MOST_BYTES};
use super::formats::{self, Needs};
use crate::host::output::{self, Scratch};
use crate::host::text;
use crate::host::tool::{self, Tool};

pub const SCRIPT: &str = include_str!("../../lib/c/bchdl.ld");
pub const RUNTIME: &str = concat!(
    include_str!("../../lib/c/start.c"),
    include_str!("../../lib/c/system.c"),
    include_str!("../../lib/c/streams.c"),
    include_str!("../../lib/c/memory.c"),
    include_str!("../../lib/c/decimal.c"),
    include_str!("../../lib/c/formats.c"),
);
pub const HEADER: &str = include_str!("../../lib/c/bchdl.h");

/// For every file. The user's flags follow these, and so win.
pub const COMPILE_FLAGS: &str =
    "-march=rv32i -mabi=ilp32 --specs=picolibc.specs -Os -g -ffunction-sections -fdata-sections";

/// Sends printf and scanf to the runtime's own.
pub const OWN_FORMATS: &str = "-Wl,--wrap=vfprintf,--wrap=vfscanf";

const GCC: Tool = Tool {
    aliases: &[
        "riscv32-unknown-elf-gcc",
        "riscv-none-elf-gcc",
        "riscv64-elf-gcc",
        "riscv32-elf-gcc",
    ],
    ..Tool::new(
        "riscv64-unknown-elf-gcc",
        "`sudo apt install gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf`",
    )
};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Tool(#[from] tool::Error),
    #[error(transparent)]
    Write(#[from] output::Error),
    #[error(transparent)]
    Read(#[from] text::Error),
    #[error("the compiler failed")]
    Failed,
    #[error("the compiler has no picolibc\nInstall it with {}.", GCC.install)]
    NoLibrary,
    #[error(
        "picolibc's printf and scanf cannot convert a long double, as %Lf asks\nCast it to double, and use %f."
    )]
    LongDouble,
    #[error("the program has no `main`\nIn assembly, `main` also needs `.globl main`.")]
    NoMain,
    #[error(
        "`{0}`: defined neither in the program nor in this machine's C library\n\
         Check the spelling, and give `bchdl cc` all of the program's files. There are no processes, threads, \
         folders, terminal settings or wide streams here."
    )]
    Undefined(String),
}

pub struct Compiler {
    folder: Scratch,
}

impl Compiler {
    pub fn new() -> Result<Self, Error> {
        let folder = Scratch::new()?;
        for (name, text) in [("bchdl.ld", SCRIPT), ("runtime.c", RUNTIME), ("bchdl.h", HEADER)] {
            output::write(&folder.path().join(name), text)?;
        }
        Ok(Self { folder })
    }

    fn path(&self, name: &str) -> OsString {
        self.folder.path().join(name).into()
    }

    /// Gives what the compiler printed, if it did well. `echo` gets that either way.
    fn call(
        &self,
        arguments: &[OsString],
        more: &[&OsStr],
        echo: &mut dyn io::Write,
    ) -> Result<Option<String>, Error> {
        let mut call = GCC.call(COMPILE_FLAGS.split_whitespace());
        call.arguments.extend(["-isystem".into(), self.folder.path().into()]);
        call.arguments.extend(arguments.iter().cloned().chain(more.iter().map(OsString::from)));
        match call.capture(Path::new("."), echo)? {
            (status, said) if status.success() => Ok(Some(said)),
            (_, said) if said.contains("picolibc.specs") => Err(Error::NoLibrary),
            _ => Ok(None),
        }
    }

    /// Runs the compiler with `arguments`. `echo` gets what it prints.
    pub fn run(
        &self,
        arguments: &[OsString],
        more: &[&OsStr],
        echo: &mut dyn io::Write,
    ) -> Result<(), Error> {
        self.call(arguments, more, echo)?.map(drop).ok_or(Error::Failed)
    }

    /// Compiles and links the files among `arguments`, and gives the ELF file. `least` makes it
    /// as small as it can be: with slower copies, and the small printf wherever that may serve.
    pub fn build(
        &self,
        arguments: &[OsString],
        least: bool,
        echo: &mut dyn io::Write,
    ) -> Result<Vec<u8>, Error> {
        let chose = |kind: &str| {
            arguments.iter().any(|flag| *flag == *format!("-DPICOLIBC_{kind}_PRINTF_SCANF"))
        };
        // That printf takes floats, where ours takes doubles.
        let first = if chose("DOUBLE") { Needs::Everything } else { Needs::Integers };
        let file = self.link(arguments, least, (!chose("FLOAT")).then_some(first), echo)?;
        match elf::read(&file).map_or(Needs::Integers, |program| formats::needs(&program)) {
            Needs::LongDouble => Err(Error::LongDouble),
            Needs::Integers => Ok(file),
            Needs::Unknown if least => Ok(file),
            _ if ["INTEGER", "FLOAT", "DOUBLE"].into_iter().any(chose) => Ok(file),
            needs => self.link(arguments, least, Some(needs), &mut io::sink()),
        }
    }

    /// `formats` is `None` for picolibc's own printf and scanf.
    fn link(
        &self,
        arguments: &[OsString],
        least: bool,
        formats: Option<Needs>,
        echo: &mut dyn io::Write,
    ) -> Result<Vec<u8>, Error> {
        let [runtime, object, script, elf] =
            ["runtime.c", "runtime.o", "bchdl.ld", "program.elf"].map(|name| self.path(name));
        // It needs no line table, and of the user's flags only those without which it would not link.
        let mut flags: Vec<&OsStr> = arguments
            .iter()
            .map(OsString::as_os_str)
            .filter(|flag| {
                ["-march=", "-mabi="].iter().any(|name| flag.to_string_lossy().starts_with(name))
            })
            .collect();
        flags.extend(least.then_some(OsStr::new("-DBCHDL_SMALL_COPIES")));
        flags.extend(match formats {
            None | Some(Needs::Integers) => Some(OsStr::new("-DPICOLIBC_INTEGER_PRINTF_SCANF")),
            Some(Needs::Common) => Some(OsStr::new("-DBCHDL_COMMON_FORMATS")),
            Some(_) => None,
        });
        self.run(&[runtime, "-g0".into(), "-c".into(), "-o".into(), object.clone()], &flags, echo)?;

        let mut more = ["-nostartfiles", "-x", "none", "-lm", "-T"].map(OsStr::new).to_vec();
        more.extend([&*script, &object, "-o".as_ref(), &elf]);
        more.extend(formats.map(|_| OsStr::new(OWN_FORMATS)));
        let mut said = Vec::new();
        let linked = self.run(arguments, &more, &mut said);
        let said = String::from_utf8_lossy(&said);
        let missing: BTreeSet<&str> = said
            .lines()
            .filter_map(|line| {
                line.split_once("undefined reference to ")?.1.get(1..)?.strip_suffix('\'')
            })
            .collect();
        let is_the_linkers = |line: &&str| {
            ["undefined reference", "ld: ", "collect2"].iter().any(|mark| line.contains(mark))
        };
        for line in said.lines().filter(|line| missing.is_empty() || !is_the_linkers(line)) {
            // A closed stderr must not fail the build.
            let _ = writeln!(echo, "{line}");
        }
        match linked {
            Err(Error::Failed) if missing.contains("main") => Err(Error::NoMain),
            Err(Error::Failed) if !missing.is_empty() => {
                Err(Error::Undefined(Vec::from_iter(missing).join("`, `")))
            }
            linked => linked.and_then(|()| Ok(text::read_bytes(Path::new(&elf), MOST_BYTES)?)),
        }
    }
}
