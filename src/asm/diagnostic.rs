//! Errors and warnings that point at the source.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::source::{Line, Sources, Span};

pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// Calls shown at each end of a long chain.
const CHAIN_ENDS: usize = 3;

#[derive(Debug)]
pub struct Diagnostic {
    warning: bool,
    pub message: String,
    /// The place, and then the macro calls that led there, innermost first.
    places: Vec<Span>,
    related: Option<(Span, &'static str)>,
    help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { warning: false, ..Self::warning(span, message) })
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self {
            warning: true,
            message: message.into(),
            places: vec![span],
            related: None,
            help: None,
        }
    }

    pub fn called_from(mut self: Box<Self>, calls: impl IntoIterator<Item = Span>) -> Box<Self> {
        self.places.extend(calls);
        // A macro that calls itself is shown once.
        self.places.dedup();
        self
    }

    /// Makes an error a warning.
    pub fn softened(self) -> Self {
        Self { warning: true, ..self }
    }

    pub fn related(mut self: Box<Self>, span: Span, label: &'static str) -> Box<Self> {
        self.related = Some((span, label));
        self
    }

    pub fn help(mut self: Box<Self>, help: impl Into<Option<String>>) -> Box<Self> {
        self.help = help.into();
        self
    }

    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        // What goes wrong inside the built-in library is the fault of the line that called it.
        let own = self.places.iter().position(|&span| !sources.line(span).built_in);
        let (place, calls) = (self.places[own.unwrap_or(0)], &self.places[own.unwrap_or(0) + 1..]);
        let excerpt = |span: Span, kind: AnnotationKind, label: Option<&'static str>| {
            let line = sources.line(span);
            let (text, range) = window(line, span);
            let snippet = Snippet::source(text).line_start(line.number).path(line.file);
            snippet.annotation(kind.span(range).label(label))
        };
        let level = if self.warning { Level::WARNING } else { Level::ERROR };
        let first = excerpt(place, AnnotationKind::Primary, None);
        let mut group = level.primary_title(self.message.as_str()).element(first);
        if let Some((span, label)) = self.related {
            group = group.element(excerpt(span, AnnotationKind::Context, Some(label)));
        }
        let hidden = CHAIN_ENDS..calls.len().saturating_sub(CHAIN_ENDS);
        for (_, &call) in calls.iter().enumerate().filter(|(depth, _)| !hidden.contains(depth)) {
            group = group.element(excerpt(call, AnnotationKind::Context, Some("in this call")));
        }
        if !hidden.is_empty() {
            let note = format!("{} calls in the middle of the chain are not shown", hidden.len());
            group = group.element(Level::NOTE.message(note));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help.as_str()));
        }
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

pub fn missing_dot(name: &str) -> String {
    format!("a macro is called with a dot: `.{name}`")
}

/// The part of `line` around the start of `span`, and where `span` lies in that part.
fn window(line: Line<'_>, span: Span) -> (&str, Range<usize>) {
    const REACH: usize = 200;
    let within = |at: usize| line.text.floor_char_boundary(at);
    let start = within((span.start - line.start) as usize);
    let (from, to) = (within(start.saturating_sub(REACH)), within(start + REACH));
    let end = within((span.end - line.start) as usize).clamp(start, to);
    (&line.text[from..to], start - from..end - from)
}
