//! Holds the core after power-up and `rst`, until the memory can be trusted.

use rust_hdl::prelude::*;

use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::{Parameter, constant, register, width_for};
use crate::rtl::uart::timing::UartTiming;

/// Block RAM may read zeros for some microseconds after an FPGA is configured.
pub const RAM_WAIT_MICROSECONDS: u64 = 20;

#[derive(LogicBlock, Default)]
pub struct Timebase {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    /// The memory holds the program.
    pub start: Signal<In, Bit>,
    pub hold: Signal<Out, Bit>,

    /// Counts up until its top bit is set.
    settling: DFF<Bus>,
    holding: DFF<Bit>,
    /// From here it takes 20 microseconds.
    unsettled: Parameter<Bus>,
    top_bit: Parameter<Bus>,
}

impl Timebase {
    pub fn new(uart: UartTiming) -> Self {
        let clocks = uart.clocks_in(RAM_WAIT_MICROSECONDS);
        let top_bit = width_for(clocks);
        let unsettled = bits_of((1 << top_bit) - clocks, top_bit + 1);
        Self {
            settling: register(unsettled),
            holding: register(true),
            unsettled: Parameter::new(unsettled),
            top_bit: constant(top_bit.into()),
            ..Self::default()
        }
    }
}

impl Logic for Timebase {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, settling, holding);
        self.hold.next = self.holding.q.val() || self.rst.val();
        if !self.settling.q.val().get_bit(self.top_bit.val()) {
            self.settling.d.next = self.settling.q.val() + 1;
        }
        self.holding.d.next =
            !(self.settling.q.val().get_bit(self.top_bit.val()) && self.start.val());
        if self.rst.val() {
            self.settling.d.next = self.unsettled.val();
            self.holding.d.next = true;
        }
    }
}
