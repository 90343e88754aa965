//! Where a word or a value was written.

use super::source::Span;

/// One expansion of a macro or of a routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FrameId(pub(super) u32);

impl FrameId {
    /// The program's own lines.
    pub const ROOT: Self = Self(u32::MAX);
}

/// A place in the source, with the expansion that it was reached in.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub span: Span,
    pub frame: FrameId,
}
