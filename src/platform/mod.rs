//! The FPGA families. Each is one folder, and gives what [`Family`] asks for.

mod ecp5;
mod family;
mod gowin;
mod ice40;
mod json;

pub use family::{Chip, Device, Family, Feed, Pll, RamBlock, Reload, Report, Step, YOSYS, files};
pub use json::{Cell, Netlist};

const FAMILIES: [&dyn Family; 3] = [&ice40::Ice40, &gowin::Gowin, &ecp5::Ecp5];

pub fn devices() -> impl Iterator<Item = (&'static dyn Family, &'static Device)> {
    FAMILIES
        .into_iter()
        .flat_map(|family| family.devices().iter().map(move |device| (family, device)))
}

impl Chip {
    pub fn new(name: &str, package: &str) -> Option<Self> {
        let (family, device) = devices().find(|(_, device)| device.name == name)?;
        Some(Self { family, device, package: package.into() })
    }
}
