//! What the commands that take a program share: its flags, its loading, and how its run ends.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::Exit;
use super::streams::{self, say};
use crate::asm::{self, Assembly, Root, SourceMap, Stray};
use crate::fpga::Board;
use crate::host::{text, tool};
use crate::inspect;
use crate::machine::{End, Fault, Image, Shape, Status, Width, read};

pub const PROGRAM_HELP: &str = "A source (.bbj, or - for stdin) or an image (.dec, .run, .hex)";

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
    /// Make any warning an error
    #[arg(long)]
    deny_warnings: bool,
}

pub struct Program {
    pub image: Image,
    pub map: SourceMap,
    strays: Vec<Stray>,
    deny_warnings: bool,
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
                "{} is in a format that bchdl only writes; give it a .bbj, .dec, .run or .hex file",
                path.display()
            ),
        };
        Ok(Program { image, map, strays, deny_warnings: self.deny_warnings })
    }

    /// Loads a program that is going to run.
    pub fn load_runnable(&self, path: &Path) -> Result<Program> {
        self.load_for(path, None)
    }

    /// Loads a program that is going to run, perhaps on a board.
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

pub fn is_source(path: &Path) -> bool {
    !["dec", "run", "hex", "bin", "flash", "ihex", "memb", "mif", "bits", "mem", "coe"]
        .contains(&extension(path).as_str())
}

pub fn read_source(path: &Path) -> Result<Root> {
    Ok(match path == "-" {
        true => Root { path: Some(path.into()), name: "<stdin>".into(), text: text::read_stdin()? },
        false => Root::open(path)?,
    })
}

impl Program {
    /// How the program left its code, if that is where the run has been.
    fn stray(&self, status: Status) -> Option<&Stray> {
        let [pc, caller] =
            [status.pc, status.caller].map(|address| self.image.width.word_of(address));
        let astray = self.map.is_data(pc) || self.map.is_data(caller) || pc >= self.map.words();
        let left_at = |stray: &&Stray| stray.from == caller;
        self.strays.iter().find(left_at).or(self.strays.first().filter(|_| astray))
    }

    /// Says how a run ended, unless it halted cleanly.
    pub fn conclude(&self, shape: Shape, status: Status) -> Exit {
        let place = || inspect::place(&self.map, shape.width(), status.pc, status.caller);
        match status.end {
            Some(End::Halt) => {
                if status.partial_bits > 0 {
                    say!(
                        "warning: the program halted with {} of a byte's 8 bits written; they are dropped",
                        status.partial_bits
                    );
                }
                if status.partial_bits > 0 && self.deny_warnings {
                    Exit::Failed
                } else {
                    Exit::Done
                }
            }
            Some(End::Fault(fault)) => {
                say!("error: fault at step {}: {fault}\n{}", status.steps, place());
                match fault {
                    _ if let Some(Stray { from, cause }) = self.stray(status) => {
                        let line = self.map.outer_line(*from).map(|line| format!(" after {line}"));
                        say!(
                            "The program {cause}{}. End its code with `.halt` or a jump.",
                            line.unwrap_or_default()
                        )
                    }
                    Fault::JumpUnaligned(_) => {
                        say!("`bchdl run --unaligned` allows such a jump; the hardware does not.")
                    }
                    _ => {
                        say!("Memory has {} words, which is {} bits.", shape.words(), shape.bits())
                    }
                }
                Exit::Fault
            }
            None => {
                say!("stopped after {} steps (--max-steps)\n{}", status.steps, place());
                Exit::StepLimit
            }
        }
    }

    pub fn print_stats(&self, shape: Shape, status: Status) {
        say!(
            "words: {}\nmemory: {}\nsteps: {}",
            self.image.words.len(),
            shape.words(),
            status.steps
        );
    }
}
