//! Where a command that moves the run comes to rest.

use super::command::Motion;
use super::view::View;
use crate::asm::FrameId;
use crate::inspect::Error;

/// What ends a motion, if no breakpoint or watch does.
pub enum Goal {
    Never,
    Step,
    Instruction,
    /// The start of a line, in no deeper call than this.
    Line(u32),
    /// The end of a macro call, in no deeper call than this.
    OutOf(FrameId, u32),
    /// The end of the call that has this depth.
    Above(u32),
}

impl Goal {
    /// With `by_machine`, a step is one of the machine, be it within a RISC-V instruction.
    pub fn new(motion: Motion, by_machine: bool, view: View) -> Result<Self, Error> {
        let map = view.info.map;
        let location = view.location;
        Ok(match motion {
            Motion::Continue | Motion::ReverseContinue => Self::Never,
            Motion::Step | Motion::ReverseStep if by_machine => Self::Step,
            Motion::Step | Motion::ReverseStep => Self::Instruction,
            Motion::Next | Motion::ReverseNext => Self::Line(location.depth),
            Motion::Finish => {
                let mut macros =
                    map.expansions(location.own_word).filter(|_| view.info.guest.is_none());
                let in_macro = macros.find(|call| !map.line(call.site).built_in);
                // In a `.call`, a line of the program that is one library macro is no call of its own.
                let own_macro =
                    map.lines(location.own_word).filter(|line| !line.built_in).count() > 1;
                match in_macro {
                    Some(call) if location.depth == 0 || own_macro => {
                        Self::OutOf(call.id, location.depth)
                    }
                    _ if location.depth > 0 => Self::Above(location.depth),
                    _ if view.info.guest.is_some() => return Err(Error::NotInCall),
                    _ => return Err(Error::NotInMacro),
                }
            }
        })
    }

    pub fn is_reached(&self, View { info, location, .. }: View) -> bool {
        match *self {
            Self::Never => false,
            Self::Step => true,
            Self::Instruction => location.starts_instruction,
            Self::Line(depth) => location.starts_line && location.depth <= depth,
            Self::OutOf(call, depth) => {
                location.depth <= depth
                    && info.map.expansions(location.own_word).all(|part| part.id != call)
            }
            Self::Above(depth) => location.depth < depth,
        }
    }
}
