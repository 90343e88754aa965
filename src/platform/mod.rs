//! The FPGA families. Each is one folder, and gives what [`Family`] asks for.

mod family;
mod ice40;

pub use family::{Cell, Chip, Device, Family, Feed, Pll, RamBlock, Reload, Report, Step, files};

const FAMILIES: [&dyn Family; 1] = [&ice40::Ice40];

pub fn devices() -> impl Iterator<Item = (&'static dyn Family, &'static Device)> {
    FAMILIES
        .into_iter()
        .flat_map(|family| family.devices().iter().map(move |device| (family, device)))
}

impl Chip {
    pub fn new(name: &str, package: &str) -> Option<Self> {
        let (family, device) = devices().find(|(_, device)| device.name == name)?;
        Some(Self { family, device, package: package.into(), placer: "heap" })
    }
}
