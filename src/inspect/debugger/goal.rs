//! Where a command that moves the run comes to rest.

use super::command::Motion;
use super::view::View;
use crate::asm::FrameId;

pub enum Goal {
    Never,
    Step,
    Instruction,
    /// The start of a line, in no deeper call than this.
    Line(u32),
    /// The end of a macro call.
    OutOf(FrameId),
    /// The end of the RISC-V call that has this depth.
    Above(u32),
}

impl Goal {
    /// `form` is `m` for a step of the machine, be it within a RISC-V instruction.
    pub fn new(motion: Motion, form: &str, view: View) -> Result<Self, String> {
        let (map, location) = (view.info.map, view.location);
        Ok(match motion {
            Motion::Continue | Motion::ReverseContinue => Self::Never,
            Motion::Step | Motion::ReverseStep if form == "m" => Self::Step,
            Motion::Step | Motion::ReverseStep => Self::Instruction,
            Motion::Next | Motion::ReverseNext => Self::Line(location.depth),
            Motion::Finish if location.depth > 0 => Self::Above(location.depth),
            Motion::Finish if view.info.guest.is_some() => {
                return Err("this is not in a call".into());
            }
            Motion::Finish => {
                let call =
                    map.expansions(location.own_word).find(|call| !map.line(call.site).built_in);
                Self::OutOf(call.ok_or("this is not in a macro call")?.id)
            }
        })
    }

    pub fn is_reached(&self, View { info, location, .. }: View) -> bool {
        match *self {
            Self::Never => false,
            Self::Step => true,
            Self::Instruction => location.starts_instruction,
            Self::Line(depth) => location.starts_line && location.depth <= depth,
            Self::OutOf(call) => info.map.expansions(location.own_word).all(|part| part.id != call),
            Self::Above(depth) => location.depth < depth,
        }
    }
}
