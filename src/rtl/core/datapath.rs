//! Picks the bit out of the source word, and puts it into the target word.

use rust_hdl::prelude::*;

use crate::machine::Width;
use crate::rtl::Ports;
use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::{Parameter, zeros};

/// Every word that is read passes through one patch unit. So the unit that makes the word to be
/// written also shows the new bit to a C or an A that is read before the write has happened.
#[derive(LogicBlock, Default)]
pub struct Datapath {
    pub clk: Signal<In, Clock>,

    pub stall: Signal<In, Bit>,
    /// `read_data` is A.
    pub load_a: Signal<In, Bit>,
    /// `read_data` is B.
    pub load_b: Signal<In, Bit>,
    /// `read_data` is the source word.
    pub load_bit: Signal<In, Bit>,
    pub from_port: Signal<In, Bit>,
    /// `read_data` is the target word, without the new bit.
    pub patch: Signal<In, Bit>,

    pub read_data: Signal<In, Bus>,
    pub in_bit: Signal<In, Bit>,
    /// The word that was read, as the program must see it.
    pub word: Signal<Out, Bus>,
    pub copied: Signal<Out, Bit>,

    source_offset: DFF<Bus>,
    target_offset: DFF<Bus>,
    /// The source bit is picked in two clocks: first its group of four, then its lane.
    source_group: DFF<Bus>,
    received: DFF<Bit>,
    /// The target bit is where its group of four meets its lane in every group. So each bit of
    /// `word` is one four-input function: of its group, its lane, the old bit and the new one.
    group: DFF<Bus>,
    lanes: Signal<Local, Bus>,
    mask: Signal<Local, Bus>,

    /// The lowest four bits.
    first_group: Parameter<Bus>,
    /// The lowest bit of every four.
    first_lanes: Parameter<Bus>,
    may_stall: Parameter<Bit>,
    _width: u32,
    _offset_bits: u32,
}

impl Datapath {
    pub fn new(width: Width, ports: Ports) -> Self {
        let bits = width.shift();
        Self {
            source_offset: zeros(bits),
            target_offset: zeros(bits),
            source_group: zeros(4),
            group: zeros(width.bits()),
            first_group: Parameter::new(bits_of(0xfu64, width.bits())),
            first_lanes: Parameter::new(bits_of(u64::MAX / 0xf, width.bits())),
            may_stall: Parameter::new(ports == Ports::Bus),
            _width: width.bits(),
            _offset_bits: bits,
            ..Self::default()
        }
    }
}

impl Logic for Datapath {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, source_offset, target_offset, source_group, received, group);
        if self.from_port.val() {
            self.copied.next = self.received.q.val();
        } else {
            self.copied.next =
                self.source_group.q.val().get_bit(bits_of(self.source_offset.q.val(), 2));
        }
        self.group.d.next = self.first_group.val() << (self.target_offset.q.val() >> 2 << 2);
        if self.patch.val() {
            self.lanes.next = self.first_lanes.val() << bits_of(self.target_offset.q.val(), 2);
        } else {
            self.lanes.next = bits_of(0u64, self._width);
        }
        self.mask.next = self.group.q.val() & self.lanes.val();
        if self.copied.val() {
            self.word.next = self.read_data.val() | self.mask.val();
        } else {
            self.word.next = self.read_data.val() & !self.mask.val();
        }
        if self.load_a.val() {
            self.source_offset.d.next = bits_of(self.word.val(), self._offset_bits);
        }
        if self.load_b.val() {
            self.target_offset.d.next = bits_of(self.read_data.val(), self._offset_bits);
        }
        if self.load_bit.val() {
            self.received.d.next = self.in_bit.val();
            self.source_group.d.next =
                bits_of(self.read_data.val() >> (self.source_offset.q.val() >> 2 << 2), 4);
        }
        if self.may_stall.val() && self.stall.val() {
            dff_setup!(self, clk, source_offset, target_offset, source_group, received, group);
        }
    }
}
