//! Says what the operand that was read last names.

use rust_hdl::prelude::*;

use crate::machine::Shape;
use crate::rtl::Ports;
use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::{Parameter, constant};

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
    high_set: DFF<Bit>,
    beyond: DFF<Bit>,
    sign: DFF<Bit>,
    offset_set: DFF<Bit>,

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
    pub fn new(shape: Shape, ports: Ports) -> Self {
        let (width, offset_bits) = (shape.width().bits(), shape.width().shift());
        let address_bits = offset_bits + shape.index_bits();
        let block_bits = shape.bits().trailing_zeros();
        let blocks = constant(shape.bits() >> block_bits);
        Self {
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
        if self.load.val() && !(self.may_stall.val() && self.stall.val()) {
            self.low_ones.d.next = bits_of(self.word.val(), self._half).all();
            self.high_ones.d.next = bits_of(self.word.val() >> self.half.val(), self._half).all();
            self.high_set.d.next =
                bits_of(self.word.val() >> self.address_bits.val(), self._high_bits).any();
            self.beyond.d.next =
                bits_of(self.word.val() >> self.block_bits.val(), self._blocks_width)
                    >= self.blocks.val();
            self.sign.d.next = self.word.val().get_bit(self.sign_bit.val());
            self.offset_set.d.next = bits_of(self.word.val(), self._offset_bits).any();
        }
        self.port.next = self.low_ones.q.val() && self.high_ones.q.val();
        self.outside.next = self.high_set.q.val() || self.ragged.val() && self.beyond.q.val();
        self.negative.next = self.sign.q.val();
        self.unaligned.next = self.offset_set.q.val();
    }
}
