//! Parses what is kept for later or read from elsewhere: macros, lines on demand, and includes.

use super::scanner::Scanner;
use super::{Closer, Lines, Parser, Within};
use crate::asm::diagnostic::{Diagnostic, Result};
use crate::asm::limits;
use crate::asm::source::{File, Span};
use crate::asm::syntax::{self, Macro, Routine, Scope, Skipped, Statement};

impl Parser<'_> {
    pub(super) fn conditional(&mut self, line: &mut Scanner, within: Within) -> Result<()> {
        let start = line.position() - 1;
        let mut body = Vec::new();
        self.labels(line, &mut body)?;
        let (head, span) = (body.len(), line.since(start));
        self.words_or_call(line, &mut body)?;
        match within {
            Within::Block => {
                return Err(Diagnostic::error(
                    span,
                    "a line that starts with a colon cannot stand in a block",
                ));
            }
            Within::Macro => {
                self.warn(span, "inside a macro, a line that starts with a colon is ignored")
            }
            Within::File if head == 0 => {
                self.warn(span, "this line starts with no label, so it is never used")
            }
            Within::File => self.routine(span, head, body),
        }
        Ok(())
    }

    /// Keeps `body` until one of its labels is needed.
    pub(super) fn routine(&mut self, span: Span, head: usize, body: Vec<Statement>) {
        let mut name = None;
        syntax::visit_scope(&body, &Skipped::default(), &mut |statement| {
            if let Statement::Label(label, _) = statement {
                name.get_or_insert(*label);
            }
        });
        self.syntax.routines.extend(name.map(|name| Routine { name, span, head, body }));
    }

    pub(super) fn definition(
        &mut self,
        mut line: Scanner,
        lines: &mut Lines,
        within: Within,
    ) -> Result<()> {
        let (name, span) = self.name(&mut line, "a macro's name")?;
        self.items += limits::DIRECTIVE_ITEMS;
        let (mut parameters, mut externals, mut after_colon) = (Vec::new(), Vec::new(), false);
        while !self.at_end(&mut line) {
            self.check_size(&line)?;
            if !after_colon && line.eat(':') {
                after_colon = true;
            } else {
                let list = if after_colon { &mut externals } else { &mut parameters };
                list.push(self.name(&mut line, "a name")?.0);
            }
        }
        externals.sort_unstable();
        let mut body = Vec::new();
        let outer = std::mem::replace(&mut self.parameters, parameters);
        let rest = lines.file.text.get(lines.offset..).unwrap_or_default();
        // Without its end, a macro swallows lines that then fail for no fault of their own.
        let closer = self.statements(lines, Within::Macro, &mut body).map_err(|error| {
            let count = |word| {
                rest.lines().filter(|line| line.split_whitespace().next() == Some(word)).count()
            };
            if error.message.contains("limit")
                || count(".end") + count("%end").saturating_sub(count("%if") + count("%rep"))
                    > count(".def")
            {
                return error;
            }
            Diagnostic::error(
                span,
                format!("the macro `.{}` has no `.end`", &self.syntax.names[name]),
            )
            .help("put `.end` after its last line".to_owned())
        })?;
        let parameters = std::mem::replace(&mut self.parameters, outer);
        match closer {
            Closer::MacroEnd(_) => {}
            Closer::EndOfFile => {
                self.warn(span, "this macro has no `.end`, so it takes the rest of the file")
            }
            Closer::BlockEnd(end) | Closer::Branch(end, _) => {
                return Err(
                    Diagnostic::error(end, "expected `.end`").related(span, "to close this macro")
                );
            }
        }
        match within {
            Within::Block => {
                return Err(Diagnostic::error(span, "a macro cannot be defined in a block"));
            }
            Within::Macro => self.warn(span, "a macro that is defined inside another is ignored"),
            Within::File => {
                let definition = Macro { span, parameters, externals, scope: Scope::new(body) };
                if let Some(first) = self.syntax.macros.insert(name, definition) {
                    let message =
                        format!("the macro `.{}` is defined twice", &self.syntax.names[name]);
                    return Err(
                        Diagnostic::error(span, message).related(first.span, "first defined here")
                    );
                }
            }
        }
        Ok(())
    }

    pub(super) fn include(
        &mut self,
        mut line: Scanner,
        from: &File,
        within: Within,
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        if line.at_end() {
            return Err(line.expected("a file's name"));
        }
        let start = line.position();
        let name = line.remainder();
        let name = name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(&name);
        let fail = |message| Diagnostic::error(line.since(start), message);
        let file = self.sources.include(name, from, &self.options.include_folders).map_err(fail)?;
        if self.open_files.contains(&file.identity()) {
            return Err(fail(format!("{} includes itself", file.name)));
        }
        self.file(&file, within, out)
    }
}
