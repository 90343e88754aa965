//! The tools that write a board's flash.

use std::ffi::OsStr;
use std::path::Path;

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
         a udev rule for its USB device, such as this line in /etc/udev/rules.d/50-ice40.rules:\n  \
         ATTRS{{idVendor}}==\"{1}\", TAG+=\"uaccess\""
    )]
    Failed(&'static str, &'static str),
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

    /// `file` must be absolute, so that it cannot look like an option.
    pub fn call(self, loader_arguments: &str, file: &Path) -> Call {
        let options = match self {
            Self::Iceprog => "",
            Self::Icesprog => "-w",
            Self::OpenFpgaLoader => loader_arguments,
        };
        self.tool().call(options.split_whitespace().map(OsStr::new).chain([file.as_os_str()]))
    }

    /// icesprog never checks what it wrote. This reads as many bytes back, into `copy`.
    pub fn read_back(self, bytes: &str, copy: &Path) -> Option<Call> {
        (self == Self::Icesprog).then(|| {
            self.tool().call(["-r".as_ref(), "-l".as_ref(), bytes.as_ref(), copy.as_os_str()])
        })
    }

    /// The programmer's own messages go to stderr as they come.
    pub fn program(self, call: Call, file: &Path) -> Result<(), Error> {
        let name = self.tool().name;
        let run = |call: Call| match call.capture(Path::new("."), &mut std::io::stderr())? {
            (status, said) if status.success() => Ok(said),
            _ => Err(Error::Failed(name, if self == Self::Icesprog { "1d50" } else { "0403" })),
        };
        // openFPGALoader exits with 0 whatever has happened, but it says so.
        let said = run(call)?.replace(&*file.to_string_lossy(), "").to_lowercase();
        let mut sound = self != Self::OpenFpgaLoader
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
