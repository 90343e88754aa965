//! Takes a new program over the UART: it hears the knock, hands the image's bits to the boot block,
//! and answers both. Every byte with a stop bit stays data for a running program.

use rust_hdl::prelude::*;

use super::protocol::{self, Reply};
use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::{Parameter, zeros};
use crate::rtl::system::System;

#[derive(LogicBlock, Default)]
pub struct Loader {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    /// The UART is the loader's, from a knock until it has said that the program runs.
    pub busy: Signal<Out, Bit>,

    pub valid: Signal<In, Bit>,
    pub unframed: Signal<In, Bit>,
    pub data: Signal<In, Bus>,

    pub knock: Signal<Out, Bit>,
    pub image_valid: Signal<Out, Bit>,
    pub image_bit: Signal<Out, Bit>,
    pub image_taken: Signal<In, Bit>,
    pub verdict: Signal<In, Bus>,

    pub out_valid: Signal<Out, Bit>,
    pub out_bit: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,

    knocked: DFF<Bit>,
    loading: DFF<Bit>,
    /// The byte that is being handed on, and a 1 for each bit that is left of it.
    octet: DFF<Bus>,
    left: DFF<Bus>,
    /// The bits of the reply that have been sent. The top bit says that all have.
    sent: DFF<Bus>,
    /// The next of them is in `offered`.
    offering: DFF<Bit>,
    offered: DFF<Bit>,
    /// The reply is the one to the image.
    judged: DFF<Bit>,

    reply: Signal<Local, Bus>,
    knock_frame: Parameter<Bus>,
    /// The width and the size of the memory.
    description: Parameter<Bus>,
}

impl Loader {
    pub fn new(system: &System) -> Self {
        let description = Reply { verdict: 0, shape: system.shape, pins: system.pins }.encode();
        Self {
            octet: zeros(8),
            left: zeros(8),
            sent: zeros(6),
            knock_frame: Parameter::new(bits_of(protocol::KNOCK, 8)),
            description: Parameter::new(bits_of(description, 32)),
            ..Self::default()
        }
    }
}

impl Logic for Loader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, knocked, loading, octet, left, sent, offering, offered, judged);
        self.busy.next = self.loading.q.val();
        self.knock.next = self.knocked.q.val();
        self.image_valid.next = self.left.q.val().get_bit(7);
        self.image_bit.next = self.octet.q.val().get_bit(7);
        self.out_valid.next = self.offering.q.val();
        self.out_bit.next = self.offered.q.val();
        self.reply.next = self.description.val() | bits_of(self.verdict.val(), 32);

        self.knocked.d.next = self.unframed.val() && self.data.val() == self.knock_frame.val();
        if self.valid.val() {
            self.octet.d.next = self.data.val();
            self.left.d.next = bits_of(0xffu64, 8);
        } else if self.image_taken.val() {
            self.octet.d.next = self.octet.q.val() << 1;
            self.left.d.next = self.left.q.val() << 1;
        }

        self.offered.d.next = self.reply.val().get_bit(bits_of(self.sent.q.val(), 5));
        self.offering.d.next = !self.sent.q.val().get_bit(5);
        if self.offering.q.val() && self.out_ready.val() {
            self.offering.d.next = false;
            self.sent.d.next = self.sent.q.val() + 1;
        }
        if self.sent.q.val().get_bit(5) && self.verdict.val().any() {
            self.judged.d.next = true;
            if !self.judged.q.val() {
                self.sent.d.next = bits_of(0u64, 6);
            } else if self.verdict.val().get_bit(0) {
                self.loading.d.next = false;
            }
        }

        if self.knocked.q.val() {
            self.loading.d.next = true;
            self.left.d.next = bits_of(0u64, 8);
            self.sent.d.next = bits_of(0u64, 6);
            self.offering.d.next = false;
            self.judged.d.next = false;
        }
        if self.rst.val() {
            self.knocked.d.next = false;
            self.loading.d.next = false;
        }
    }
}
