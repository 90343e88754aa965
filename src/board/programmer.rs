//! The tools that write a board's flash.

use std::ffi::OsString;
use std::path::Path;

use super::catalog::{Board, FT2232};
use crate::host::output::{self, Scratch};
use crate::host::tool::{self, Call, Tool};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Programmer {
    Iceprog,
    Icesprog,
    #[value(name = "openFPGALoader", alias = "openfpgaloader")]
    OpenFpgaLoader,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Tool(#[from] tool::Error),
    #[error(transparent)]
    File(#[from] output::Error),
    #[error(
        "{0} did not write the flash correctly\nTry again, perhaps with another cable or port."
    )]
    Unverified(&'static str),
    #[error(
        "{0} could not program the board\n\
         Check that it is plugged in with a data cable, and that you may use it. On Linux that takes\n\
         a udev rule for its USB device, such as this line in /etc/udev/rules.d/50-fpga.rules:\n  \
         ATTRS{{idVendor}}==\"{1:04x}\", TAG+=\"uaccess\""
    )]
    Failed(&'static str, u16),
    #[error("icesprog cannot choose a board by its serial number\nUnplug the others.")]
    CannotChoose,
}

impl Programmer {
    pub fn tool(self) -> Tool {
        match self {
            Self::Iceprog => Tool::new("iceprog", "`sudo apt install fpga-icestorm`"),
            Self::Icesprog => Tool::new("icesprog", "the instructions at github.com/wuxx/icesugar"),
            Self::OpenFpgaLoader => {
                Tool::new("openFPGALoader", "`sudo apt install openfpgaloader`")
            }
        }
    }
}

/// A programmer that is about to write a board's flash.
pub struct Job<'a> {
    pub programmer: Programmer,
    pub board: &'a Board,
    /// It must be absolute, so that it cannot look like an option.
    pub file: &'a Path,
    /// The serial number of the board's USB adapter.
    pub usb_serial: Option<String>,
    pub more_arguments: &'a [OsString],
}

impl Job<'_> {
    pub fn call(&self) -> Result<Call, Error> {
        let (vendor, product) = self.board.usb.unwrap_or(FT2232);
        let options = match self.programmer {
            Programmer::Iceprog => "",
            Programmer::Icesprog => "-w",
            Programmer::OpenFpgaLoader => self.board.loader_arguments,
        };
        let mut call = self.programmer.tool().call(options.split_whitespace());
        call.arguments.extend(match (&self.usb_serial, self.programmer) {
            (None, _) => vec![],
            (Some(serial), Programmer::Iceprog) => {
                vec!["-d".into(), format!("s:{vendor:#06x}:{product:#06x}:{serial}").into()]
            }
            (Some(serial), Programmer::OpenFpgaLoader) => {
                vec![format!("--ftdi-serial={serial}").into()]
            }
            (Some(_), Programmer::Icesprog) => return Err(Error::CannotChoose),
        });
        call.arguments.extend(self.more_arguments.iter().cloned().chain([self.file.into()]));
        Ok(call)
    }

    /// icesprog never checks what it wrote. This reads as many bytes back, into `copy`.
    pub fn read_back(&self, bytes: &str, copy: &Path) -> Option<Call> {
        (self.programmer == Programmer::Icesprog).then(|| {
            self.programmer.tool().call([
                "-r".as_ref(),
                "-l".as_ref(),
                bytes.as_ref(),
                copy.as_os_str(),
            ])
        })
    }

    /// The programmer's own messages go to stderr as they come.
    pub fn program(&self) -> Result<(), Error> {
        let (name, file) = (self.programmer.tool().name, self.file);
        let run = |call: Call| match call.capture(Path::new("."), &mut std::io::stderr())? {
            (status, said) if status.success() => Ok(said),
            _ => Err(Error::Failed(name, self.board.usb.unwrap_or(FT2232).0)),
        };
        // openFPGALoader exits with 0 whatever has happened, but it says so.
        let said = run(self.call()?)?.replace(&*file.to_string_lossy(), "").to_lowercase();
        let mut sound = self.programmer != Programmer::OpenFpgaLoader
            || !["fail", "error", "timeout"].iter().any(|word| said.contains(word));
        let (written, folder) =
            (std::fs::read(file).map_err(output::Error::at(file))?, Scratch::new()?);
        let copy = folder.path().join("flash.bin");
        if let Some(call) = self.read_back(&written.len().to_string(), &copy) {
            run(call)?;
            sound = std::fs::read(copy).is_ok_and(|read| read.starts_with(&written));
        }
        if sound { Ok(()) } else { Err(Error::Unverified(name)) }
    }
}
