//! Fills the memory from a boot image and checks it. The image comes from an SPI flash, or from the
//! loader.
//!
//! A stage takes some bits, two clocks each. Three more clocks then store, compare and decide.

use rust_hdl::prelude::*;

use crate::machine::flash_image;
use crate::rtl::bus::{Bus, bits_of};
use crate::rtl::cells::{Parameter, constant, register, width_for, zeros};
use crate::rtl::system::{Core, System};

const WAKE_UP: u64 = 0xab;
const READ: u64 = 0x03;
/// Before the flash is woken, and after.
const PAUSE_MICROSECONDS: u64 = 50;

#[derive(LogicBlock, Default)]
pub struct Boot {
    pub clk: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    /// From bit 0: the program is in memory; the mark is wrong; it is too large; it is damaged.
    pub verdict: Signal<Out, Bus>,
    /// The program asks for the pins.
    pub wants_pins: Signal<Out, Bit>,

    pub flash_cs_n: Signal<Out, Bit>,
    pub flash_clk: Signal<Out, Bit>,
    pub flash_mosi: Signal<Out, Bit>,
    pub flash_miso: Signal<In, Bit>,

    pub knock: Signal<In, Bit>,
    pub image_valid: Signal<In, Bit>,
    pub image_bit: Signal<In, Bit>,
    pub image_taken: Signal<Out, Bit>,

    pub write_enable: Signal<Out, Bit>,
    pub write_address: Signal<Out, Bus>,
    pub write_data: Signal<Out, Bus>,
    /// The low 16 bits of `write_data`, a clock before it is written.
    pub early_data: Signal<Out, Bus>,

    /// The stages that wake the flash and ask it to read.
    settle: DFF<Bit>,
    wake: DFF<Bit>,
    pause: DFF<Bit>,
    command: DFF<Bit>,
    /// The fields of the image, and the clearing of the memory after it.
    mark: DFF<Bit>,
    count: DFF<Bit>,
    load: DFF<Bit>,
    check: DFF<Bit>,
    clear: DFF<Bit>,
    done: DFF<Bit>,
    wrong_mark: DFF<Bit>,
    too_large: DFF<Bit>,
    damaged: DFF<Bit>,

    first_half: DFF<Bit>,
    second_half: DFF<Bit>,
    storing: DFF<Bit>,
    comparing: DFF<Bit>,
    deciding: DFF<Bit>,
    /// The bits of the stage that follow this one, and whether there are none.
    left: DFF<Bus>,
    last: DFF<Bit>,

    from_loader: DFF<Bit>,
    deselected: DFF<Bit>,
    pulse: DFF<Bit>,
    shifter: DFF<Bus>,
    crc: DFF<Bus>,
    length: DFF<Bus>,
    address: DFF<Bus>,
    writing: DFF<Bit>,
    pins: DFF<Bit>,

    mark_holds: DFF<Bit>,
    count_fits: DFF<Bit>,
    crc_holds: DFF<Bit>,
    image_ends: DFF<Bit>,
    memory_ends: DFF<Bit>,

    incoming: Signal<Local, Bit>,
    shifted: Signal<Local, Bus>,
    /// The decision leads to a word of the image or its check, or to clearing a word or the end.
    loads_on: Signal<Local, Bit>,
    clears_on: Signal<Local, Bit>,

    has_flash: Parameter<Bit>,
    has_loader: Parameter<Bit>,
    starts_with_pins: Parameter<Bit>,
    /// The memory takes a bit at a time, and a word's highest bit comes first.
    bitwise: Parameter<Bit>,
    word_shift: Parameter<Bus>,
    bit_order: Parameter<Bus>,
    pause_bits: Parameter<Bus>,
    word_bits: Parameter<Bus>,
    wake_up: Parameter<Bus>,
    read: Parameter<Bus>,
    right_mark: Parameter<Bus>,
    checked_bits: Parameter<Bus>,
    pins_bit: Parameter<Bus>,
    polynomial: Parameter<Bus>,
    words: Parameter<Bus>,
    count_bits: Parameter<Bus>,
    _width: u32,
    _left_bits: u32,
    _address_bits: u32,
    _counter_bits: u32,
    _count_bits: u32,
    _excess_bits: u32,
    _shifter_bits: u32,
}

impl Boot {
    pub fn new(system: &System) -> Self {
        let (shape, flash) = (system.shape, system.boots_from_flash());
        let (geometry, word_shift) = (system.core.geometry(shape), system.core.word_shift(shape));
        let pause = if flash { system.uart.clocks_in(PAUSE_MICROSECONDS).div_ceil(2) } else { 0 };
        let (left_bits, shifter_bits) = (width_for(pause.max(63)), geometry.width.max(32));
        let (address_bits, count_bits) = (geometry.address_bits(), shape.index_bits() + 1);
        let sized = |value: u64, bits| Parameter::new(bits_of(value, bits));
        let starts_with_pins = system.starts_with_pins();
        Self {
            settle: register(flash),
            first_half: register(flash),
            done: register(!flash),
            pins: register(starts_with_pins),
            left: register(bits_of(pause, left_bits)),
            deselected: register(true),
            shifter: zeros(shifter_bits),
            crc: zeros(32),
            length: zeros(count_bits),
            address: zeros(address_bits + 1),
            has_flash: Parameter::new(flash),
            has_loader: Parameter::new(system.has_loader()),
            starts_with_pins: Parameter::new(starts_with_pins),
            bitwise: Parameter::new(system.core == Core::Serial),
            word_shift: constant(word_shift.into()),
            bit_order: sized((1 << word_shift) - 1, address_bits),
            pause_bits: sized(pause, left_bits),
            word_bits: sized((shape.width().bits() - 1).into(), left_bits),
            wake_up: sized(WAKE_UP << 24, shifter_bits),
            read: sized(READ << 24 | flash_image::OFFSET as u64, shifter_bits),
            right_mark: sized(flash_image::mark(shape.width(), false).into(), 32),
            checked_bits: sized(!(u64::from(system.pins) << flash_image::PINS_BIT), 32),
            pins_bit: constant(flash_image::PINS_BIT.into()),
            polynomial: sized(flash_image::CHECK.poly.into(), 32),
            words: sized(shape.words() as u64, count_bits),
            count_bits: constant(count_bits.into()),
            _width: geometry.width,
            _left_bits: left_bits,
            _address_bits: address_bits,
            _counter_bits: address_bits + 1,
            _count_bits: count_bits,
            _excess_bits: 32 - count_bits,
            _shifter_bits: shifter_bits,
            ..Self::default()
        }
    }
}

impl Logic for Boot {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, settle, wake, pause, command, mark, count, load, check, clear, done);
        dff_setup!(self, clk, wrong_mark, too_large, damaged, left, last, from_loader, deselected);
        dff_setup!(self, clk, first_half, second_half, storing, comparing, deciding, pulse);
        dff_setup!(self, clk, shifter, crc, length, address, writing, pins);
        dff_setup!(self, clk, mark_holds, count_fits, crc_holds, image_ends, memory_ends);
        self.verdict.next = bits_of(0u64, 4)
            .replace_bit(0, self.done.q.val())
            .replace_bit(1, self.wrong_mark.q.val())
            .replace_bit(2, self.too_large.q.val())
            .replace_bit(3, self.damaged.q.val());
        self.wants_pins.next = self.pins.q.val();
        self.flash_cs_n.next = self.deselected.q.val();
        self.flash_clk.next = self.pulse.q.val();
        self.flash_mosi.next = self.shifter.q.val().get_bit(31);
        self.image_taken.next = self.second_half.q.val();
        self.write_enable.next = self.writing.q.val() && !self.rst.val();
        self.write_address.next =
            bits_of(self.address.q.val(), self._address_bits) ^ self.bit_order.val();
        self.write_data.next = bits_of(self.shifter.q.val(), self._width);
        if !self.has_flash.val() || self.has_loader.val() && self.from_loader.q.val() {
            self.incoming.next = self.image_bit.val();
        } else {
            self.incoming.next = self.flash_miso.val();
        }

        self.shifted.next =
            (self.shifter.q.val() << 1).replace_bit(0, self.incoming.val() && !self.clear.q.val());
        self.early_data.next = bits_of(self.shifted.val(), 16);

        // A bit. The flash's has been steady for a whole period of its clock when it is taken.
        self.second_half.d.next = self.first_half.q.val()
            && (self.clear.q.val()
                || self.has_flash.val() && !(self.has_loader.val() && self.from_loader.q.val())
                || self.has_loader.val() && self.image_valid.val());
        if self.first_half.q.val() {
            self.first_half.d.next = self.has_loader.val()
                && !(self.clear.q.val()
                    || self.has_flash.val() && !self.from_loader.q.val()
                    || self.image_valid.val());
        }
        self.pulse.d.next = self.first_half.q.val() && !self.deselected.q.val();
        self.last.d.next = !self.left.q.val().any();
        if self.second_half.q.val() {
            self.first_half.d.next = !self.last.q.val();
            self.left.d.next = self.left.q.val() - 1;
            self.shifter.d.next = self.shifted.val();
            if self.crc.q.val().get_bit(31) == self.incoming.val() {
                self.crc.d.next = self.crc.q.val() << 1;
            } else {
                self.crc.d.next = (self.crc.q.val() << 1) ^ self.polynomial.val();
            }
        }

        self.storing.d.next = self.second_half.q.val() && self.last.q.val();
        self.writing.d.next = self.second_half.q.val()
            && (self.bitwise.val() || self.last.q.val())
            && (self.load.q.val() || self.clear.q.val());
        if self.writing.q.val() {
            self.address.d.next = self.address.q.val() + 1;
        }
        if self.count.q.val() {
            self.length.d.next = bits_of(self.shifter.q.val(), self._count_bits);
        }
        if self.mark.q.val() {
            self.pins.d.next = self.shifter.q.val().get_bit(self.pins_bit.val());
            self.address.d.next = bits_of(0u64, self._counter_bits);
        }

        // A message followed by its own CRC leaves a remainder of 0.
        self.crc_holds.d.next = !self.crc.q.val().any();
        self.comparing.d.next = self.storing.q.val();
        self.mark_holds.d.next =
            bits_of(self.shifter.q.val(), 32) & self.checked_bits.val() == self.right_mark.val();
        self.count_fits.d.next = self.length.q.val() <= self.words.val()
            && !bits_of(self.shifter.q.val() >> self.count_bits.val(), self._excess_bits).any();
        self.image_ends.d.next =
            bits_of(self.address.q.val() >> self.word_shift.val(), self._count_bits)
                == self.length.q.val();
        self.memory_ends.d.next =
            bits_of(self.address.q.val() >> self.word_shift.val(), self._count_bits)
                == self.words.val();

        self.deciding.d.next = self.comparing.q.val();
        self.loads_on.next = self.count.q.val() && self.count_fits.q.val() || self.load.q.val();
        self.clears_on.next = self.check.q.val() && self.crc_holds.q.val() || self.clear.q.val();
        if self.deciding.q.val() {
            self.settle.d.next = false;
            self.wake.d.next = self.settle.q.val();
            self.pause.d.next = self.wake.q.val();
            self.command.d.next = self.has_flash.val() && self.pause.q.val();
            self.mark.d.next = self.command.q.val();
            self.count.d.next = self.mark.q.val() && self.mark_holds.q.val();
            self.load.d.next = self.loads_on.val() && !self.image_ends.q.val();
            self.check.d.next = self.loads_on.val() && self.image_ends.q.val();
            self.clear.d.next = self.clears_on.val() && !self.memory_ends.q.val();
            self.done.d.next = self.clears_on.val() && self.memory_ends.q.val();
            self.wrong_mark.d.next = self.mark.q.val() && !self.mark_holds.q.val();
            self.too_large.d.next = self.count.q.val() && !self.count_fits.q.val();
            self.damaged.d.next = self.check.q.val() && !self.crc_holds.q.val();

            self.first_half.d.next = true;
            self.left.d.next = bits_of(31u64, self._left_bits);
            if self.loads_on.val() && !self.image_ends.q.val() {
                self.left.d.next = self.word_bits.val();
            } else if self.check.q.val() || self.clear.q.val() {
                self.deselected.d.next = true;
                self.shifter.d.next = bits_of(0u64, self._shifter_bits);
                if self.bitwise.val() {
                    self.left.d.next = self.word_bits.val();
                } else {
                    self.left.d.next = bits_of(0u64, self._left_bits);
                }
            }
            if self.command.q.val() {
                self.crc.d.next = !bits_of(0u64, 32);
            }
            if self.has_flash.val() && self.settle.q.val() {
                self.deselected.d.next = false;
                self.shifter.d.next = self.wake_up.val();
                self.left.d.next = bits_of(7u64, self._left_bits);
            }
            if self.has_flash.val() && self.wake.q.val() {
                self.deselected.d.next = true;
                self.left.d.next = self.pause_bits.val();
            }
            if self.has_flash.val() && self.pause.q.val() {
                self.deselected.d.next = false;
                self.shifter.d.next = self.read.val();
            }
        }
        // A verdict stands until the next image.
        if self.verdict.val().any() {
            self.first_half.d.next = false;
            self.second_half.d.next = false;
            self.deselected.d.next = true;
            self.pulse.d.next = false;
        }

        // A knock starts at the decision that follows the flash's command.
        if self.has_loader.val() && self.knock.val() || self.rst.val() {
            self.from_loader.d.next = !self.rst.val();
            self.settle.d.next = self.rst.val();
            self.wake.d.next = false;
            self.pause.d.next = false;
            self.command.d.next = !self.rst.val();
            self.mark.d.next = false;
            self.count.d.next = false;
            self.load.d.next = false;
            self.check.d.next = false;
            self.clear.d.next = false;
            self.done.d.next = self.rst.val() && !self.has_flash.val();
            self.wrong_mark.d.next = false;
            self.too_large.d.next = false;
            self.damaged.d.next = false;
            self.first_half.d.next = self.rst.val() && self.has_flash.val();
            self.second_half.d.next = false;
            self.storing.d.next = false;
            self.comparing.d.next = false;
            self.deciding.d.next = !self.rst.val();
            self.writing.d.next = false;
            self.deselected.d.next = true;
            self.pulse.d.next = false;
            self.pins.d.next = self.starts_with_pins.val();
            if self.has_flash.val() {
                self.left.d.next = self.pause_bits.val();
                self.shifter.d.next = bits_of(0u64, self._shifter_bits);
            }
        }
    }
}
