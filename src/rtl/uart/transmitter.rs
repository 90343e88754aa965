//! The UART's transmitter: gathers bits from the CPU and sends 8N1 frames.

use rust_hdl::prelude::*;

use super::timing::UartTiming;
use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::{Parameter, register, width_for, zeros};

/// One register both gathers and sends. It is free again while the last data bit and the stop bit
/// are on the line, so frames can follow each other without a gap.
#[derive(LogicBlock, Default)]
pub struct Transmitter {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub tx: Signal<Out, Bit>,
    /// Every whole byte has left, with its stop bit.
    pub idle: Signal<Out, Bit>,
    /// Start no frame.
    pub pause: Signal<In, Bit>,

    pub out_valid: Signal<In, Bit>,
    pub out_bit: Signal<In, Bit>,
    pub out_ready: Signal<Out, Bit>,

    shifter: DFF<Bus>,
    /// The bits that have been shifted in or out. The top bit says that a byte is whole, until it is out.
    shifts: DFF<Bus>,
    /// The next tick sends a data bit, or the stop bit.
    sending: DFF<Bit>,
    stopping: DFF<Bit>,
    timer: DFF<Bus>,
    tick: DFF<Bit>,
    line: DFF<Bit>,
    busy: DFF<Bit>,

    starts: Signal<Local, Bit>,
    shifting: Signal<Local, Bit>,
    may_pause: Parameter<Bit>,
    /// Two less than the clocks of a bit.
    before_tick: Parameter<Bus>,
    _timer_bits: u32,
}

impl Transmitter {
    pub fn new(uart: UartTiming, may_pause: bool) -> Self {
        let timer_bits = width_for(uart.bit_clocks() - 1);
        Self {
            shifter: zeros(8),
            shifts: zeros(4),
            timer: zeros(timer_bits),
            line: register(true),
            before_tick: Parameter::new(bits_of(uart.bit_clocks() - 2, timer_bits)),
            may_pause: Parameter::new(may_pause),
            _timer_bits: timer_bits,
            ..Self::default()
        }
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, shifter, shifts, sending, stopping, timer, tick, line, busy);
        self.tx.next = self.line.q.val();
        self.out_ready.next = !self.shifts.q.val().get_bit(3);
        self.idle.next = self.out_ready.val() && !self.busy.q.val();

        self.starts.next = !self.out_ready.val() && (!self.may_pause.val() || !self.pause.val());

        // Counting up, the timer first has all these ones when it is that number, so its zeros need no logic.
        // It never stops: a frame waits for the next tick, which saves the logic to start it.
        self.tick.d.next =
            !(!self.timer.q.val() & self.before_tick.val()).any() && !self.tick.q.val();
        if self.tick.q.val() {
            self.timer.d.next = bits_of(0u64, self._timer_bits);
        } else {
            self.timer.d.next = self.timer.q.val() + 1;
        }

        self.shifting.next = self.out_valid.val() && self.out_ready.val()
            || self.tick.q.val() && self.sending.q.val();
        if self.shifting.val() {
            self.shifter.d.next = (self.shifter.q.val() >> 1).replace_bit(7, self.out_bit.val());
        }
        // Eight shifts in and eight out wrap the counter, so nothing has to clear it.
        self.shifts.d.next = self.shifts.q.val() + bits_of(self.shifting.val(), 4);
        if self.tick.q.val() {
            self.stopping.d.next = self.sending.q.val();
            if self.sending.q.val() {
                self.line.d.next = self.shifter.q.val().get_bit(0);
                self.sending.d.next = !self.shifts.q.val().all();
            } else if self.stopping.q.val() {
                self.line.d.next = true;
            } else {
                self.busy.d.next = !self.out_ready.val();
                self.line.d.next = !self.starts.val();
                self.sending.d.next = self.starts.val();
            }
        }

        if self.rst.val() {
            self.timer.d.next = bits_of(0u64, self._timer_bits);
            self.tick.d.next = false;
            self.shifts.d.next = bits_of(0u64, 4);
            self.sending.d.next = false;
            self.stopping.d.next = false;
            self.line.d.next = true;
            self.busy.d.next = false;
        }
    }
}
