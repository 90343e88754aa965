//! Runs GCC, with the start-up code, the linker script and the header that are built in.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::Path;

use super::elf::MOST_BYTES;
use super::formats::{self, Needs};
use crate::host::output::{self, Scratch};
use crate::host::text;
use crate::host::tool::{self, Tool};

pub const SCRIPT: &str = include_str!("../../lib/c/bchdl.ld");
pub const RUNTIME: &str = include_str!("../../lib/c/runtime.c");
pub const HEADER: &str = include_str!("../../lib/c/bchdl.h");

/// For every file. The user's flags follow these, and so win.
pub const COMPILE_FLAGS: &str =
    "-march=rv32i -mabi=ilp32 --specs=picolibc.specs -Os -g -ffunction-sections -fdata-sections";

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

    /// The small printf serves only if every format can be read in the sources.
    fn needs(&self, arguments: &[OsString]) -> Result<Needs, Error> {
        let hidden = |argument: &OsString| {
            let (word, extension) = (argument.to_string_lossy(), Path::new(argument).extension());
            word == "-w"
                || word.starts_with("-l") && word != "-lm"
                || extension.is_some_and(|name| ["o", "a", "s"].map(OsStr::new).contains(&name))
        };
        let quietly = |flags: &str| {
            self.call(
                arguments,
                &flags.split(' ').map(OsStr::new).collect::<Vec<_>>(),
                &mut io::sink(),
            )
        };
        let seen = quietly("-E")?.map_or(Needs::Everything, |text| formats::needs(&text));
        let literal =
            || quietly("-fsyntax-only -Wformat -Werror=format-nonliteral -Werror=format-security");
        let unsure =
            seen == Needs::Integers && (arguments.iter().any(hidden) || literal()?.is_none());
        Ok(if unsure { Needs::Everything } else { seen })
    }

    /// Compiles and links the files among `arguments`, and gives the ELF file.
    pub fn build(
        &self,
        arguments: &[OsString],
        echo: &mut dyn io::Write,
    ) -> Result<Vec<u8>, Error> {
        let [runtime, object, script, elf] =
            ["runtime.c", "runtime.o", "bchdl.ld", "program.elf"].map(|name| self.path(name));
        // It needs no line table, and of the user's flags only those without which it would not link.
        let machine = arguments.iter().filter(|flag| {
            ["-march=", "-mabi="].iter().any(|name| flag.to_string_lossy().starts_with(name))
        });
        self.run(
            &[runtime, "-g0".into(), "-c".into(), "-o".into(), object.clone()],
            &machine.map(OsString::as_os_str).collect::<Vec<_>>(),
            echo,
        )?;
        let chosen =
            arguments.iter().any(|argument| argument.to_string_lossy().ends_with("_PRINTF_SCANF"));
        let small = match self.needs(arguments)? {
            Needs::LongDouble => return Err(Error::LongDouble),
            needs => needs == Needs::Integers && !chosen,
        };
        let mut more = ["-nostartfiles", "-x", "none", "-lm", "-T"].map(OsStr::new).to_vec();
        more.extend([&*script, &object, "-o".as_ref(), &elf]);
        more.extend(small.then_some(OsStr::new("-DPICOLIBC_INTEGER_PRINTF_SCANF")));
        self.run(arguments, &more, echo)?;
        Ok(text::read_bytes(Path::new(&elf), MOST_BYTES)?)
    }
}
