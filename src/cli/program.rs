//! What the commands that take a program share: its flags, its loading, and how its run ends.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::streams::{self, say};
use crate::asm::{self, Assembly, Root, SourceMap, Stray};
use crate::board::Board;
use crate::host::{text, tool};
use crate::machine::{Image, Shape, Width, read};
use crate::riscv::compiler::Compiler;
use crate::riscv::{self, Guest, Linked, Room};

pub const PROGRAM_HELP: &str = "A source (.bbj, or - for stdin), an image (.dec, .run, .hex) or a RISC-V program (.c, .S, .elf)";

/// The words that a RISC-V program gets for its stack and heap, in the emulator and in hardware.
const EMULATED_SPARE: Room = Room::Spare(1 << 16);
const HARDWARE_SPARE: Room = Room::Spare(1 << 10);

#[derive(clap::Args)]
pub struct Flags {
    /// Bits in a word: 8, 16, 32 or 64
    #[arg(long, value_name = "W", default_value = "32")]
    pub width: Width,
    /// Words of memory
    #[arg(long, value_name = "N")]
    pub words: Option<u64>,
    /// A folder in which to look for included files; may be repeated
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// Link the library for size, not for steps [default: only if the program would not fit]
    #[arg(long)]
    compact: bool,
    /// Bytes of stack for a RISC-V program [default: all that is left, or a quarter if it has a heap]
    #[arg(long, value_name = "BYTES", value_parser = clap::value_parser!(u32).range(1..1 << 24))]
    stack: Option<u32>,
    /// Make any warning an error
    #[arg(long)]
    deny_warnings: bool,
}

pub struct Program {
    pub image: Image,
    pub map: SourceMap,
    pub guest: Option<Guest>,
    pub strays: Vec<Stray>,
    pub deny_warnings: bool,
}

impl Flags {
    pub fn options(&self) -> asm::Options {
        asm::Options {
            width: self.width,
            include_folders: self.include.clone(),
            compact: self.compact,
            colour: streams::colour(),
        }
    }

    /// Prints rendered warnings, which `--deny-warnings` makes an error.
    pub fn warn(&self, warnings: impl IntoIterator<Item = String>) -> Result<()> {
        let count = warnings.into_iter().inspect(|warning| say!("{warning}")).count();
        ensure!(count == 0 || !self.deny_warnings, "--deny-warnings allows no warning");
        Ok(())
    }

    /// Takes the compact form if only that fits the width, or a memory of `room` words.
    pub fn assemble(&self, root: &Root, room: Option<u64>) -> Result<Assembly> {
        let fits =
            |assembly: &Assembly| room.is_none_or(|room| assembly.image.words.len() as u64 <= room);
        let mut result = asm::assemble(root, &self.options());
        let too_big = result.as_ref().map_or(self.width.bits() == 16, |assembly| !fits(assembly));
        if too_big
            && !self.compact
            && let Ok(small) =
                asm::assemble(root, &asm::Options { compact: true, ..self.options() })
            && fits(&small)
        {
            say!(
                "note: the program fits {} words only when compact, so it is linked with --compact: {} words, and more steps",
                room.unwrap_or(self.width.addressable_words()),
                small.image.words.len()
            );
            result = Ok(small);
        }
        let mut assembly = result?;
        self.warn(std::mem::take(&mut assembly.warnings))?;
        Ok(assembly)
    }

    pub fn read_hex(&self, path: &Path) -> Result<Image> {
        let (image, shown) = read::hex(path, self.width)?;
        let (name, width) = (path.display(), self.width);
        self.warn(shown.map(|shown| {
            format!("warning: {name} is read at width {width}\n{}", read::other_width(shown))
        }))?;
        Ok(image)
    }

    pub fn load(&self, path: &Path) -> Result<Program> {
        self.load_within(path, self.words)
    }

    /// The program must fit `room` words, if it can.
    pub fn load_within(&self, path: &Path, room: Option<u64>) -> Result<Program> {
        if is_riscv(path) {
            return self.link(path, room.map_or(HARDWARE_SPARE, Room::Exactly));
        }
        self.warn(
            self.stack
                .map(|_| "warning: --stack is for RISC-V programs, and does nothing here".into()),
        )?;
        let bare = |image: Image| (SourceMap::empty(image.width), image, Vec::new());
        let (map, image, strays) = match extension(path).as_str() {
            _ if is_source(path) => {
                let Assembly { image, map, strays, .. } =
                    self.assemble(&read_source(path)?, room)?;
                (map, image, strays)
            }
            "dec" | "run" => bare(read::decimal(path, self.width)?),
            "hex" => bare(self.read_hex(path)?),
            _ => bail!(
                "{} is in a format that bchdl only writes; give it a .bbj, .dec, .run, .hex, .c, .S or .elf file",
                path.display()
            ),
        };
        Ok(Program { image, map, guest: None, strays, deny_warnings: self.deny_warnings })
    }

    /// Compiles a RISC-V program if it must, and joins it to the interpreter.
    fn link(&self, path: &Path, room: Room) -> Result<Program> {
        ensure!(self.width == Width::W32, "a RISC-V program needs --width 32, not {}", self.width);
        let mut file = text::read_bytes(path, riscv::MOST_BYTES)?;
        if extension(path) != "elf" {
            // GCC would take a name that starts with - or @ for an option.
            let risky = path.to_string_lossy().starts_with(['-', '@']);
            let language = if extension(path) == "c" { "c" } else { "assembler-with-cpp" };
            let mut arguments = vec![
                "-x".into(),
                language.into(),
                Path::new(if risky { "." } else { "" }).join(path).into(),
            ];
            arguments.extend(self.include.iter().flat_map(|folder| ["-I".into(), folder.into()]));
            arguments.extend(self.deny_warnings.then(|| "-Werror".into()));
            file = Compiler::new()?.build(&arguments)?;
        }
        let link = |compact| riscv::link(&file, room, self.stack, compact);
        let linked = link(self.compact).or_else(|_| {
            link(true).inspect(|_| say!("note: the program fits only when compact, so it is linked with --compact, and takes more steps"))
        });
        let Linked { image, map, guest } =
            linked.with_context(|| format!("cannot load {}", path.display()))?;
        Ok(Program {
            image,
            map,
            guest: Some(guest),
            strays: Vec::new(),
            deny_warnings: self.deny_warnings,
        })
    }

    /// Loads a program that is going to run in the emulator.
    pub fn load_runnable(&self, path: &Path) -> Result<Program> {
        if is_riscv(path) && self.words.is_none() {
            self.link(path, EMULATED_SPARE)
        } else {
            self.load_for(path, None)
        }
    }

    /// Loads a program that is going to run in hardware, perhaps on a board.
    pub fn load_for(&self, path: &Path, board: Option<&Board>) -> Result<Program> {
        let program =
            self.load_within(path, self.words.or(board.map(|board| board.most_words(self.width))))?;
        ensure!(!program.image.words.is_empty(), "{} holds no instructions", path.display());
        Ok(program)
    }

    /// The arguments that say the same again from any folder, but for `--words`.
    pub fn repeat(&self) -> Result<Vec<String>> {
        let mut words = vec![format!("--width {}", self.width)];
        words.extend(self.compact.then(|| "--compact".into()));
        words.extend(self.stack.map(|bytes| format!("--stack {bytes}")));
        for folder in self.include.iter().map(PathBuf::as_path).chain([Path::new(".")]) {
            words.push(format!("-I {}", absolute_word(folder)?));
        }
        Ok(words)
    }

    /// The memory that `--words` asks for, or else one of `default` words.
    pub fn shape(&self, image: &Image, default: u64) -> Result<Shape> {
        Ok(image.shape(self.words.unwrap_or(default))?)
    }
}

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// `path` as a word for a shell that is in any folder.
pub fn absolute_word(path: &Path) -> Result<String> {
    Ok(tool::shell_word(std::path::absolute(path)?.as_os_str()))
}

fn is_riscv(path: &Path) -> bool {
    // A name in `.s` has always been one of our own sources.
    ["c", "elf"].contains(&extension(path).as_str())
        || path.extension().is_some_and(|name| name == "S")
}

pub fn is_source(path: &Path) -> bool {
    !is_riscv(path)
        && !["dec", "run", "hex", "bin", "flash", "ihex", "memb", "mif", "bits", "mem", "coe"]
            .contains(&extension(path).as_str())
}

pub fn read_source(path: &Path) -> Result<Root> {
    Ok(match path == "-" {
        true => Root { path: Some(path.into()), name: "<stdin>".into(), text: text::read_stdin()? },
        false => Root::open(path)?,
    })
}
