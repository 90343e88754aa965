//! Makes a memory of words look like one of bits, where a memory cannot be so narrow, or only dearly.
//!
//! A write patches the word that was read in the clock before, so its address must be there by then.

use rust_hdl::prelude::*;

use crate::machine::Width;
use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::{Parameter, zeros};

#[derive(LogicBlock, Default)]
pub struct BitLane {
    pub clk: Signal<In, Clock>,
    /// The low bits of the address.
    pub offset: Signal<In, Bus>,
    pub read_word: Signal<In, Bus>,
    pub read_bit: Signal<Out, Bus>,
    pub write_bit: Signal<In, Bus>,
    pub write_word: Signal<Out, Bus>,

    lane: DFF<Bus>,
    mask: Signal<Local, Bus>,
    lowest: Parameter<Bus>,
}

impl BitLane {
    pub fn new(width: Width) -> Self {
        Self {
            lane: zeros(width.shift()),
            lowest: Parameter::new(bits_of(1u64, width.bits())),
            ..Self::default()
        }
    }
}

impl Logic for BitLane {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, lane);
        self.lane.d.next = self.offset.val();
        self.read_bit.next =
            bits_of(0u64, 1).replace_bit(0, self.read_word.val().get_bit(self.lane.q.val()));
        self.mask.next = self.lowest.val() << self.lane.q.val();
        if self.write_bit.val().any() {
            self.write_word.next = self.read_word.val() | self.mask.val();
        } else {
            self.write_word.next = self.read_word.val() & !self.mask.val();
        }
    }
}
