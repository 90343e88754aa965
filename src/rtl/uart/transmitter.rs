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
    /// Bits gathered; 8 from when the byte is whole until it has been shifted out.
    gathered: DFF<Bus>,
    /// What the next tick sends: 0 for a start bit, if a byte waits, and 9 for the stop bit.
    position: DFF<Bus>,
    timer: DFF<Bus>,
    tick: DFF<Bit>,
    line: DFF<Bit>,
    busy: DFF<Bit>,

    starts: Signal<Local, Bit>,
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
            gathered: zeros(4),
            position: zeros(4),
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
        dff_setup!(self, clk, shifter, gathered, position, timer, tick, line, busy);
        self.tx.next = self.line.q.val();
        self.out_ready.next = !self.gathered.q.val().get_bit(3);
        self.idle.next = self.out_ready.val() && !self.busy.q.val();

        self.starts.next = !self.out_ready.val() && (!self.may_pause.val() || !self.pause.val());

        // Counting up, the timer first has all these ones when it is that number.
        self.tick.d.next =
            !(!self.timer.q.val() & self.before_tick.val()).any() && !self.tick.q.val();
        if self.tick.q.val() {
            self.timer.d.next = bits_of(0u64, self._timer_bits);
        } else {
            self.timer.d.next = self.timer.q.val() + 1;
        }

        if self.out_valid.val() && self.out_ready.val() {
            self.shifter.d.next = (self.shifter.q.val() >> 1).replace_bit(7, self.out_bit.val());
            self.gathered.d.next = self.gathered.q.val() + 1;
        }
        if self.tick.q.val() {
            if self.position.q.val() == 0 {
                self.busy.d.next = !self.out_ready.val();
                self.line.d.next = !self.starts.val();
                if self.starts.val() {
                    self.position.d.next = bits_of(1u64, 4);
                }
            } else if self.position.q.val() == 9 {
                self.line.d.next = true;
                self.position.d.next = bits_of(0u64, 4);
            } else {
                self.line.d.next = self.shifter.q.val().get_bit(0);
                self.shifter.d.next =
                    (self.shifter.q.val() >> 1).replace_bit(7, self.out_bit.val());
                self.position.d.next = self.position.q.val() + 1;
                if self.position.q.val() == 8 {
                    self.gathered.d.next = bits_of(0u64, 4);
                }
            }
        }

        if self.rst.val() {
            self.timer.d.next = bits_of(0u64, self._timer_bits);
            self.tick.d.next = false;
            self.gathered.d.next = bits_of(0u64, 4);
            self.position.d.next = bits_of(0u64, 4);
            self.line.d.next = true;
            self.busy.d.next = false;
        }
    }
}
