//! The names and source lines of an ELF file.

use std::ops::Range;

use object::read::elf::ElfFile32;
use object::{LittleEndian, Object, ObjectSection, ObjectSymbol, SymbolKind};

use super::variables::{Reader, Variables};
use crate::host::text;

pub struct Symbol {
    pub name: String,
    pub address: u32,
    pub bytes: u32,
}

/// A row of the line table.
pub struct SourceLine {
    pub addresses: Range<u32>,
    pub file: String,
    pub number: u32,
}

/// Each list is in order of address.
pub struct Symbols {
    pub functions: Vec<Symbol>,
    pub variables: Vec<Symbol>,
    pub lines: Vec<SourceLine>,
    pub typed: Variables,
}

impl Symbols {
    /// What is damaged or missing is left out: a program runs without it.
    pub fn read(file: &ElfFile32<LittleEndian>) -> Self {
        let (mut functions, mut variables) = (Vec::new(), Vec::new());
        for symbol in file.symbols() {
            let section =
                symbol.section_index().and_then(|index| file.section_by_index(index).ok());
            let in_code =
                section.is_some_and(|section| section.kind() == object::SectionKind::Text);
            let list = match symbol.kind() {
                SymbolKind::Text => &mut functions,
                SymbolKind::Data => &mut variables,
                _ if in_code && symbol.is_global() => &mut functions,
                _ => continue,
            };
            list.push(Symbol {
                name: text::printable(symbol.name().unwrap_or("?")),
                address: symbol.address() as u32,
                bytes: symbol.size() as u32,
            });
        }
        // Of several names for one function, the plainest comes last, and so is the one that is found.
        functions.sort_by_key(|symbol| (symbol.address, !symbol.name.starts_with('_')));
        variables.sort_by_key(|symbol| symbol.address);
        let Ok(dwarf) = gimli::Dwarf::load(|id| {
            let bytes = file.section_by_name(id.name()).and_then(|section| section.data().ok());
            Ok::<_, std::convert::Infallible>(Reader::new(
                bytes.unwrap_or_default(),
                gimli::LittleEndian,
            ))
        });
        Self {
            functions,
            variables,
            lines: lines(&dwarf).unwrap_or_default(),
            typed: Variables::read(&dwarf),
        }
    }

    /// The index of the function at `address`.
    pub fn function(&self, address: u32) -> Option<usize> {
        self.functions.partition_point(|symbol| symbol.address <= address).checked_sub(1)
    }

    pub fn line(&self, address: u32) -> Option<&SourceLine> {
        let before = self.lines.partition_point(|line| line.addresses.start <= address);
        self.lines[..before].last().filter(|line| line.addresses.contains(&address))
    }
}

fn lines(dwarf: &gimli::Dwarf<Reader>) -> Result<Vec<SourceLine>, gimli::Error> {
    let (here, mut lines) = (std::env::current_dir().unwrap_or_default(), Vec::new());
    let mut headers = dwarf.units();
    while let Some(header) = headers.next()? {
        let unit = dwarf.unit(header)?;
        let Some(mut rows) = unit.line_program.clone().map(|program| program.rows()) else {
            continue;
        };
        let mut open: Option<SourceLine> = None;
        // The linker moves the lines of code that it has dropped to address 0.
        let mut first_address = None;
        while let Some((header, row)) = rows.next_row()? {
            let address = row.address() as u32;
            let kept = *first_address.get_or_insert(address) != 0;
            let closed = open.take().filter(|line| kept && line.addresses.start < address);
            lines.extend(
                closed.map(|line| SourceLine { addresses: line.addresses.start..address, ..line }),
            );
            if row.end_sequence() {
                first_address = None;
            } else if let Some((entry, number)) = row.file(header).zip(row.line()) {
                let mut path = std::path::PathBuf::new();
                for part in entry.directory(header).into_iter().chain([entry.path_name()]) {
                    path.push(&*dwarf.attr_string(&unit, part)?.to_string_lossy());
                }
                let shown = path
                    .strip_prefix(&here)
                    .or(path.strip_prefix("."))
                    .unwrap_or(&path)
                    .to_string_lossy();
                open = Some(SourceLine {
                    addresses: address..address,
                    file: text::printable(&shown),
                    number: number.get() as u32,
                });
            }
        }
    }
    lines.sort_by_key(|line| line.addresses.start);
    Ok(lines)
}
