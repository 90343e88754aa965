//! The comments of a block's Rust source, for its Verilog.

use std::collections::BTreeMap;

/// The source of each block, by the name of its module.
pub type Sources = fn(&str) -> &'static str;

/// The comments of one block.
#[derive(Default)]
pub struct Notes {
    pub heading: String,
    /// What each field is.
    fields: BTreeMap<&'static str, String>,
    /// The blank lines before each field, which part the fields into groups.
    groups: BTreeMap<&'static str, usize>,
    /// The comment before each assignment and `if` of the logic, in the order of the text.
    pub statements: Vec<String>,
}

impl Notes {
    pub fn of(source: &'static str) -> Self {
        let mut notes = Self::default();
        let mut pending = String::new();
        let mut derives = false;
        let mut in_block = false;
        let mut in_logic = false;
        let mut blank_lines = 0;
        for line in source.lines().map(str::trim) {
            blank_lines += usize::from(line.is_empty());
            if let Some(text) = line.strip_prefix("//!") {
                notes.heading += &format!("{}\n", text.strip_prefix(' ').unwrap_or(text));
            } else if let Some(text) = line.strip_prefix("//") {
                pending += &format!("{}\n", text.trim_start_matches('/').trim());
            } else if line.starts_with("#[") {
                derives = line.contains("LogicBlock");
                in_logic = in_logic || line == "#[hdl_gen]";
            } else if std::mem::take(&mut derives) {
                in_block = true;
                if !pending.is_empty() {
                    notes.heading += &format!("\n{}", std::mem::take(&mut pending));
                }
            } else if in_block
                && let Some((field, _)) = line.trim_start_matches("pub ").split_once(':')
            {
                notes.groups.insert(field, blank_lines);
                notes.fields.insert(field, std::mem::take(&mut pending));
            } else if !in_logic {
                in_block = in_block && line != "}";
                pending = String::new();
            } else if line.contains(".next =")
                || line.trim_start_matches("} else ").starts_with("if ")
            {
                notes.statements.push(std::mem::take(&mut pending));
            }
        }
        notes.heading = notes.heading.replace("```text\n", "").replace("```\n", "");
        notes
    }

    pub fn are_grouped(&self, field: &str, other: &str) -> bool {
        self.groups.get(field) == self.groups.get(other)
    }

    pub fn field(&self, name: &str) -> &str {
        self.fields.get(name.to_lowercase().as_str()).map_or("", String::as_str)
    }
}
