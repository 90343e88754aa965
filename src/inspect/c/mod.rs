//! The values of a C program. The debugger and the replay page both get their text from here.

mod expression;
mod moment;
mod object;
mod show;

pub use expression::Expression;
pub use moment::Moment;
pub use object::{Number, Object};
pub use show::Form;
