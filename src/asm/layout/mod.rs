//! The second stage: gives every word its address.

mod bindings;
mod evaluate;
mod expand;
mod on_demand_link;
mod relax;

pub use relax::relax;
