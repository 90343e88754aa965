//! A UART's receiver with room for one byte, which gives that to the CPU bit by bit.

use rust_hdl::prelude::*;

use crate::rtl::UartTiming;
use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::{Parameter, width_for, zeros};

/// It has no filter and no FIFO, so the sender must obey CTS before each frame.
#[derive(LogicBlock, Default)]
pub struct ByteReceiver {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub rx: Signal<In, Bit>,
    pub cts_n: Signal<Out, Bit>,

    pub in_ready: Signal<In, Bit>,
    pub in_valid: Signal<Out, Bit>,
    pub in_bit: Signal<Out, Bit>,
    pub in_end: Signal<Out, Bit>,

    sampled: DFF<Bit>,
    line: DFF<Bit>,
    busy: DFF<Bit>,
    timer: DFF<Bus>,
    /// It rests as all ones. One zero counts the bits: it goes before them on their way in, and
    /// behind them on their way out.
    shifter: DFF<Bus>,
    /// The last frame had no stop bit.
    broken: DFF<Bit>,

    tick: Signal<Local, Bit>,
    empty: Signal<Local, Bit>,
    at_stop_bit: Signal<Local, Bit>,

    /// The timer's value in the middle of a bit, and at the start bit's edge.
    middle: Parameter<Bus>,
    at_edge: Parameter<Bus>,
    _timer_bits: u32,
}

impl ByteReceiver {
    pub fn new(uart: UartTiming) -> Self {
        let timer_bits = width_for(uart.bit_clocks() - 1);
        Self {
            timer: zeros(timer_bits),
            shifter: zeros(9),
            middle: Parameter::new(bits_of(uart.bit_clocks() - 1, timer_bits)),
            at_edge: Parameter::new(bits_of(
                uart.bit_clocks() - uart.half_bit_clocks(),
                timer_bits,
            )),
            _timer_bits: timer_bits,
            ..Self::default()
        }
    }
}

impl Logic for ByteReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, sampled, line, busy, timer, shifter, broken);
        self.empty.next = bits_of(self.shifter.q.val() >> 1, 8).all();
        self.cts_n.next = self.busy.q.val() || !self.empty.val();
        self.in_valid.next = !self.busy.q.val() && !self.empty.val();
        self.in_bit.next = self.shifter.q.val().get_bit(0);
        self.in_end.next = !self.busy.q.val() && self.broken.q.val();

        self.sampled.d.next = self.rx.val();
        self.line.d.next = self.sampled.q.val();
        // Counting up, a counter first has all of a number's ones when it is that number.
        self.tick.next = self.busy.q.val() && !(!self.timer.q.val() & self.middle.val()).any();
        if !self.busy.q.val() {
            self.timer.d.next = self.at_edge.val();
        } else if self.tick.val() {
            self.timer.d.next = bits_of(0u64, self._timer_bits);
        } else {
            self.timer.d.next = self.timer.q.val() + 1;
        }

        self.at_stop_bit.next = !self.shifter.q.val().get_bit(0);
        if !self.busy.q.val() && (self.empty.val() || self.in_ready.val())
            || self.tick.val() && (self.line.q.val() || !self.at_stop_bit.val())
        {
            self.shifter.d.next = (self.shifter.q.val() >> 1)
                .replace_bit(8, !self.busy.q.val() || self.line.q.val() && !self.at_stop_bit.val());
        }
        if !self.cts_n.val() && !self.line.q.val() {
            self.busy.d.next = true;
            self.broken.d.next = false;
        } else if self.tick.val() && self.line.q.val() {
            // A start bit that has not lasted was a glitch.
            self.busy.d.next = !self.at_stop_bit.val() && !self.empty.val();
        } else if self.tick.val() && self.at_stop_bit.val() {
            // A break: the stop bit is tried again until the line is high.
            self.broken.d.next = true;
        }

        if self.rst.val() || self.tick.val() && self.line.q.val() && self.broken.q.val() {
            self.shifter.d.next = bits_of(0x1ffu64, 9);
        }
        if self.rst.val() {
            self.sampled.d.next = true;
            self.line.d.next = true;
            self.busy.d.next = false;
            self.broken.d.next = false;
        }
    }
}
