//! Says what the operand that was read last names.

use rust_hdl::prelude::*;

use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::{Parameter, constant, register};
use crate::rtl::{Ports, System};

/// A larger memory has banks, and so a multiplexer behind its output.
const BANK_BITS: u64 = 1 << 16;

/// The answers come a clock after `load`, and hold until the next. They are registered in parts,
/// which keeps the logic behind the memory's output shallow.
#[derive(LogicBlock, Default)]
pub struct Classifier {
    pub clk: Signal<In, Clock>,
    pub stall: Signal<In, Bit>,
    pub load: Signal<In, Bit>,
    pub word: Signal<In, Bus>,

    /// The operand is -1.
    pub port: Signal<Out, Bit>,
    /// The operand is no address in memory.
    pub outside: Signal<Out, Bit>,
    pub negative: Signal<Out, Bit>,
    pub unaligned: Signal<Out, Bit>,

    low_ones: DFF<Bit>,
    high_ones: DFF<Bit>,
    /// The lowest bit of every four says that all four are set. The others are 1.
    fours_of_ones: DFF<Bus>,
    high_set: DFF<Bit>,
    beyond: DFF<Bit>,
    sign: DFF<Bit>,
    offset_set: DFF<Bit>,

    /// Smaller parts cost six flip-flops. A board with banks needs them to keep its clock.
    in_fours: Parameter<Bit>,
    /// All but the lowest bit of every four.
    upper_lanes: Parameter<Bus>,
    half: Parameter<Bus>,
    address_bits: Parameter<Bus>,
    sign_bit: Parameter<Bus>,
    ragged: Parameter<Bit>,
    may_stall: Parameter<Bit>,
    /// The memory's size, which is not a power of two, without its low zeros.
    blocks: Parameter<Bus>,
    block_bits: Parameter<Bus>,
    _half: u32,
    _offset_bits: u32,
    _high_bits: u32,
    _blocks_width: u32,
}

impl Classifier {
    pub fn new(system: &System) -> Self {
        let shape = system.shape;
        let ports = system.ports();
        let width = shape.width().bits();
        let offset_bits = shape.width().shift();
        let address_bits = offset_bits + shape.index_bits();
        let block_bits = shape.bits().trailing_zeros();
        let blocks = constant(shape.bits() >> block_bits);
        let upper_lanes = !bits_of(u64::MAX / 0xf, width);
        Self {
            fours_of_ones: register(upper_lanes),
            in_fours: Parameter::new(system.has_loader() && shape.bits() > BANK_BITS),
            upper_lanes: Parameter::new(upper_lanes),
            half: constant((width / 2).into()),
            address_bits: constant(address_bits.into()),
            sign_bit: constant((width - 1).into()),
            ragged: Parameter::new(!shape.words().is_power_of_two()),
            blocks,
            may_stall: Parameter::new(ports == Ports::Bus),
            block_bits: constant(block_bits.into()),
            _half: width / 2,
            _offset_bits: offset_bits,
            _high_bits: width - address_bits,
            _blocks_width: blocks.val().bits() as u32,
            ..Self::default()
        }
    }
}

impl Logic for Classifier {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, low_ones, high_ones, high_set, beyond, sign, offset_set);
        dff_setup!(self, clk, fours_of_ones);
        if self.load.val() && !(self.may_stall.val() && self.stall.val()) {
            self.low_ones.d.next = bits_of(self.word.val(), self._half).all();
            self.high_ones.d.next = bits_of(self.word.val() >> self.half.val(), self._half).all();
            self.fours_of_ones.d.next = self.word.val()
                & self.word.val() >> 1
                & self.word.val() >> 2
                & self.word.val() >> 3
                | self.upper_lanes.val();
            self.high_set.d.next =
                bits_of(self.word.val() >> self.address_bits.val(), self._high_bits).any();
            self.beyond.d.next =
                bits_of(self.word.val() >> self.block_bits.val(), self._blocks_width)
                    >= self.blocks.val();
            self.sign.d.next = self.word.val().get_bit(self.sign_bit.val());
            self.offset_set.d.next = bits_of(self.word.val(), self._offset_bits).any();
        }
        if self.in_fours.val() {
            self.port.next = self.fours_of_ones.q.val().all();
        } else {
            self.port.next = self.low_ones.q.val() && self.high_ones.q.val();
        }
        self.outside.next = self.high_set.q.val() || self.ragged.val() && self.beyond.q.val();
        self.negative.next = self.sign.q.val();
        self.unaligned.next = self.offset_set.q.val();
    }
}
