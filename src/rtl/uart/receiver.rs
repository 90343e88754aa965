//! The UART's receiver: 8N1 frames and breaks from a pin.

use rust_hdl::prelude::*;

use super::timing::UartTiming;
use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::{Parameter, constant, register, width_for, zeros};

/// It samples each bit once, in its middle.
#[derive(LogicBlock, Default)]
pub struct Receiver {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub rx: Signal<In, Bit>,

    /// `data` is a new byte, for this clock.
    pub valid: Signal<Out, Bit>,
    /// The same, for a frame that had no stop bit.
    pub unframed: Signal<Out, Bit>,
    pub data: Signal<Out, Bus>,
    /// A break came, and no byte since.
    pub ended: Signal<Out, Bit>,

    synchroniser: DFF<Bus>,
    /// How long the pin has differed from `line`.
    dissent: DFF<Bus>,
    /// The pin without its glitches.
    line: DFF<Bit>,
    was_high: DFF<Bit>,
    busy: DFF<Bit>,
    timer: DFF<Bus>,
    /// The middle of a bit.
    tick: DFF<Bit>,
    /// The next tick is that of the start bit, or of the stop bit.
    starting: DFF<Bit>,
    stopping: DFF<Bit>,
    /// The data bits come in at the top, behind a marker that says when they are all there.
    shifter: DFF<Bus>,
    complete: DFF<Bit>,
    incomplete: DFF<Bit>,
    broken: DFF<Bit>,

    /// A pulse of up to so many clocks is ignored.
    glitch_clocks: Parameter<Bus>,
    /// Two less than the clocks from the start bit's edge to its middle.
    before_first_tick: Parameter<Bus>,
    /// Two less than the clocks of a bit.
    before_tick: Parameter<Bus>,
    _dissent_bits: u32,
    _timer_bits: u32,
}

impl Receiver {
    pub fn new(uart: UartTiming) -> Self {
        let timer_bits = width_for(uart.bit_clocks() - 1);
        let dissent_bits = width_for(uart.glitch_clocks());
        Self {
            synchroniser: register(bits_of(0b11u64, 2)),
            dissent: zeros(dissent_bits),
            line: register(true),
            timer: zeros(timer_bits),
            shifter: zeros(8),
            glitch_clocks: constant(uart.glitch_clocks()),
            before_first_tick: Parameter::new(bits_of(uart.half_bit_clocks() - 2, timer_bits)),
            before_tick: Parameter::new(bits_of(uart.bit_clocks() - 2, timer_bits)),
            _timer_bits: timer_bits,
            _dissent_bits: dissent_bits,
            ..Self::default()
        }
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, synchroniser, dissent, line, was_high);
        dff_setup!(self, clk, busy, timer, tick, starting, stopping, shifter);
        dff_setup!(self, clk, complete, incomplete, broken);
        self.valid.next = self.complete.q.val();
        self.unframed.next = self.incomplete.q.val();
        self.data.next = self.shifter.q.val();
        self.ended.next = self.broken.q.val();

        self.synchroniser.d.next = (self.synchroniser.q.val() << 1).replace_bit(0, self.rx.val());
        self.dissent.d.next = bits_of(0u64, self._dissent_bits);
        if self.synchroniser.q.val().get_bit(1) != self.line.q.val() {
            // Counting up, a counter first has all of a number's ones when it is that number.
            if !(!self.dissent.q.val() & self.glitch_clocks.val()).any() {
                self.line.d.next = !self.line.q.val();
            } else {
                self.dissent.d.next = self.dissent.q.val() + 1;
            }
        }
        self.was_high.d.next = self.line.q.val();

        // The tick is a register, so that the comparison is on no long path. So it is asked for two clocks early.
        if self.tick.q.val() || !self.busy.q.val() {
            self.tick.d.next = false;
        } else if self.starting.q.val() {
            self.tick.d.next = !(!self.timer.q.val() & self.before_first_tick.val()).any();
        } else {
            self.tick.d.next = !(!self.timer.q.val() & self.before_tick.val()).any();
        }
        // Here `busy` is 1. To add it in place of a constant saves the cell that would start an iCE40's carry chain.
        if self.busy.q.val() && !self.tick.q.val() {
            self.timer.d.next = self.timer.q.val() + bits_of(self.busy.q.val(), self._timer_bits);
        } else {
            self.timer.d.next = bits_of(0u64, self._timer_bits);
        }

        self.complete.d.next = false;
        self.incomplete.d.next = false;
        if !self.busy.q.val() {
            // A frame begins at an edge, and not at a level, so that a long break is only one.
            self.busy.d.next = self.was_high.q.val() && !self.line.q.val();
            self.starting.d.next = true;
            self.stopping.d.next = false;
        } else if self.tick.q.val() {
            self.starting.d.next = false;
            if self.starting.q.val() {
                // A start bit that is over by its middle was noise. The marker saves a counter of bits.
                self.busy.d.next = !self.line.q.val();
                self.shifter.d.next = bits_of(0x80u64, 8);
            } else if !self.stopping.q.val() {
                self.shifter.d.next = (self.shifter.q.val() >> 1).replace_bit(7, self.line.q.val());
                self.stopping.d.next = self.shifter.q.val().get_bit(0);
            } else {
                // A frame without its stop bit is dropped. If it was low throughout, it is a break.
                self.busy.d.next = false;
                self.complete.d.next = self.line.q.val();
                self.incomplete.d.next = !self.line.q.val();
                self.broken.d.next =
                    !self.line.q.val() && (self.broken.q.val() || !self.shifter.q.val().any());
            }
        }

        if self.rst.val() {
            self.synchroniser.d.next = bits_of(3u64, 2);
            self.dissent.d.next = bits_of(0u64, self._dissent_bits);
            self.line.d.next = true;
            self.was_high.d.next = false;
            self.incomplete.d.next = false;
            self.busy.d.next = false;
            self.complete.d.next = false;
            self.broken.d.next = false;
        }
    }
}
