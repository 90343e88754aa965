//! Tells what a file holds.

use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Source,
    Decimal,
    Hex,
    /// An image in a form that is made for other tools.
    WriteOnly,
    C,
    RiscvAssembly,
    Elf,
}

impl Format {
    pub fn of(path: &Path) -> Self {
        match extension(path).as_str() {
            "dec" | "run" => Self::Decimal,
            "hex" => Self::Hex,
            "bin" | "flash" | "ihex" | "memb" | "mif" | "bits" | "mem" | "coe" => Self::WriteOnly,
            "c" => Self::C,
            "elf" => Self::Elf,
            _ if path.extension().is_some_and(|name| name == "S") => Self::RiscvAssembly,
            _ => Self::Source,
        }
    }
}

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
