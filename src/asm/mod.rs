//! The assembler: source text to an image, with its symbols and source map.
//!
//! Four stages, with a plain data type after each:
//!
//! | stage | gives |
//! | --- | --- |
//! | [`parse`] reads the files | [`syntax::Syntax`] |
//! | [`layout`] expands macros and appends routines, until the addresses hold | [`link::Object`] |
//! | [`link`] fills in forward references | the words |
//! | [`lint`] looks for what the author cannot have meant | [`Assembly`] |

mod constants;
pub mod deps;
mod diagnostic;
mod layout;
mod library;
mod limits;
mod link;
mod lint;
pub mod listing;
mod map;
mod names;
mod options;
mod origin;
mod parse;
pub mod reference;
mod source;
mod syntax;
mod value;

use crate::machine::Image;
pub use constants::Meaning;
use diagnostic::Diagnostic;
pub use lint::Stray;
pub use map::SourceMap;
pub use options::Options;
pub use origin::FrameId;
use source::Sources;
pub use source::{Line, Root};
use syntax::Syntax;

pub struct Assembly {
    pub image: Image,
    pub map: SourceMap,
    /// Rendered, and ready to print.
    pub warnings: Vec<String>,
    /// The places at which the program leaves its code.
    pub strays: Vec<Stray>,
}

/// A rendered diagnostic that starts with `error:`, after any warnings that may explain it.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub String);

pub fn assemble(root: &Root, options: &Options) -> Result<Assembly, Error> {
    let (sources, mut syntax) = read(Some(root), options)?;
    let render = |flaw: &Diagnostic| flaw.render(&sources, options.colour);
    let mut object = layout::relax(&mut syntax, options).map_err(|flaw| Error(render(&flaw)))?;
    let linked = object.link(&syntax);
    let (findings, strays) = lint::check(&mut object, &syntax.names, &sources, linked.is_ok());
    let warnings = syntax.warnings.iter().chain(&findings).take(limits::WARNINGS).map(render);
    let warnings: Vec<String> = warnings.collect();
    if let Err(flaw) = linked {
        return Err(Error([warnings, vec![render(&flaw)]].concat().join("\n")));
    }
    let constants = constants::collect(&mut object, &syntax);
    let link::Object { width, words, layout, pins, .. } = object;
    Ok(Assembly {
        image: Image { width, words, own_words: layout.own_words, pins, reserved_words: 0 },
        map: SourceMap::new(width, sources, syntax.names, layout, constants),
        warnings,
        strays,
    })
}

/// Parses the program `root`, or the built-in library alone.
fn read(root: Option<&Root>, options: &Options) -> Result<(Sources, Syntax), Error> {
    let mut sources = Sources::default();
    let root = match root {
        Some(root) => sources.open(root),
        None => sources.built_in(library::ENTRY),
    };
    match parse::parse(&mut sources, root, options) {
        Ok(syntax) => Ok((sources, syntax)),
        Err(flaw) => Err(Error(flaw.render(&sources, options.colour))),
    }
}
