//! One checked description of what to build, and the top module that it names.

mod builder;
mod header;

use std::fmt;

use crate::netlist::{self, Module, verilog};
use crate::program::Program;
use crate::rtl::core::fast::FastCore;
use crate::rtl::core::serial::SerialCore;
use crate::rtl::top::soc::Soc;
use crate::rtl::top::stream::Stream;
use crate::rtl::{Core, System, source};
pub use builder::{DesignBuilder, Memory};

/// The top module of a [`Design`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Top {
    /// bchdl_soc: the CPU, its memory and a UART
    #[default]
    Soc,
    /// bchdl_core or bchdl_serial_core: the CPU alone
    Core,
    /// bchdl_stream: the CPU, its memory, and an AXI4-Stream of bytes each way
    Stream,
}

/// Hardware that can be built, with a program in its memory.
///
/// ```
/// use bchdl::{Design, Top};
///
/// let verilog = Design::builder().top(Top::Stream).words(256).build()?.verilog();
/// assert!(verilog.contains("module bchdl_stream"));
/// # Ok::<(), bchdl::Error>(())
/// ```
#[derive(Clone)]
pub struct Design {
    pub(crate) system: System,
    pub(crate) top: Top,
    pub(crate) program: Program,
}

impl Design {
    /// Starts from the defaults of `bchdl gen`.
    pub fn builder() -> DesignBuilder {
        DesignBuilder::default()
    }

    /// One Verilog-2005 file, as `bchdl gen` prints it.
    pub fn verilog(&self) -> String {
        self.verilog_under("")
    }

    /// The file, with the modules `above` before the design's own.
    pub(crate) fn verilog_under(&self, above: &str) -> String {
        verilog::file(&header::header(self), above, &self.netlist())
    }

    /// The top module's name, without the prefix.
    pub(crate) fn module(&self) -> &'static str {
        let system = &self.system;
        match self.top {
            Top::Core if system.core == Core::Fast => "core",
            Top::Core => "serial_core",
            Top::Stream => "stream",
            Top::Soc => match (system.boots_from_flash(), system.pins) {
                (false, false) => "soc",
                (true, false) => "flash_soc",
                (false, true) => "pin_soc",
                (true, true) => "pin_flash_soc",
            },
        }
    }

    pub(crate) fn netlist(&self) -> Module {
        let (name, system) = (self.module(), &self.system);
        match self.top {
            Top::Core if system.core == Core::Fast => {
                netlist::elaborate(FastCore::new(system.shape, system.ports()), name, &[], source)
            }
            Top::Core => netlist::elaborate(SerialCore::new(system.shape), name, &[], source),
            Top::Stream => netlist::elaborate(Stream::new(system), name, &[], source),
            Top::Soc => {
                let mut hidden = Vec::new();
                if !system.boots_from_flash() {
                    hidden.extend(["flash_cs_n", "flash_clk", "flash_mosi", "flash_miso"]);
                }
                if !system.pins {
                    hidden.extend(["pins_in", "pins_out", "pins_used"]);
                }
                netlist::elaborate(Soc::new(system), name, &hidden, source)
            }
        }
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let System { shape, core, .. } = self.system;
        write!(f, "Design({:?}, {core:?}, {} words, {:?})", self.top, shape.words(), self.program)
    }
}
