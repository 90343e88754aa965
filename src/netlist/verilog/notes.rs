//! The comments of a block's Rust source, for its Verilog.

use std::collections::BTreeMap;

macro_rules! sources {
    ($($name:literal $file:literal)*) => {
        &[$(($name, include_str!(concat!("../../rtl/", $file, ".rs")))),*]
    };
}

const SOURCES: &[(&str, &str)] = sources! {
    "bit_lane" "memory/bit_lane" "boot" "boot/controller" "classifier" "core/classifier"
    "core" "core/fast" "datapath" "core/datapath" "rx_fifo" "uart/rx_fifo" "loader" "boot/loader"
    "pins" "memory/pins" "processor" "top/processor" "ram" "memory/ram" "receiver" "uart/receiver"
    "sequencer" "core/sequencer" "serial_core" "core/serial" "soc" "top/soc"
    "reset_delay" "top/reset_delay" "stream" "top/stream" "transmitter" "uart/transmitter"
};

#[derive(Default)]
pub struct Notes {
    pub heading: String,
    /// By field: what it is.
    fields: BTreeMap<&'static str, String>,
    /// By field: the comment on the lines that assign it.
    assignments: BTreeMap<&'static str, String>,
}

impl Notes {
    pub fn of(module: &str) -> Self {
        let source = SOURCES
            .iter()
            .find(|(name, _)| module == *name || module.ends_with("_soc") && *name == "soc");
        let (mut notes, mut pending, mut in_logic) = (Self::default(), String::new(), false);
        let (mut in_block, mut derives) = (false, false);
        for line in source.map_or("", |(_, source)| source).lines().map(str::trim) {
            if let Some(text) = line.strip_prefix("//!") {
                notes.heading += &format!("{}\n", text.strip_prefix(' ').unwrap_or(text));
            } else if let Some(text) = line.strip_prefix("//") {
                pending += &format!("{}\n", text.trim_start_matches('/').trim());
            } else if line.starts_with("#[") {
                (derives, in_logic) =
                    (line.contains("LogicBlock"), in_logic || line == "#[hdl_gen]");
            } else if std::mem::take(&mut derives) {
                in_block = true;
                if !pending.is_empty() {
                    notes.heading += &format!("\n{}", std::mem::take(&mut pending));
                }
            } else if in_block
                && let Some((field, _)) = line.trim_start_matches("pub ").split_once(':')
            {
                notes.fields.insert(field, std::mem::take(&mut pending));
            } else if !in_logic {
                (in_block, pending) = (in_block && line != "}", String::new());
            } else if line.contains(".next =") && !pending.is_empty() {
                let field =
                    line.trim_start_matches("self.").split(['.', '[']).next().unwrap_or_default();
                *notes.assignments.entry(field).or_default() += &std::mem::take(&mut pending);
            }
        }
        notes.heading = notes.heading.replace("```text\n", "").replace("```\n", "");
        notes
    }

    pub fn field(&self, name: &str) -> &str {
        self.fields.get(name.to_lowercase().as_str()).map_or("", String::as_str)
    }

    /// Gives each comment once.
    pub fn take_assignment(&mut self, name: &str) -> String {
        self.assignments.remove(name).unwrap_or_default()
    }
}
