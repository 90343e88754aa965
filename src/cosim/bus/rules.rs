//! The rules of Wishbone B4 and AXI4-Stream that a master must keep from one clock to the next.

use super::fixture::{OUTPUTS, Wire};
use crate::cosim::checker::difference::{Verdict, breach};
use crate::cosim::sample::Sample;

/// `before` is the clock before `now`.
pub fn check(before: &Sample, now: &Sample) -> Verdict {
    let unknown = OUTPUTS.get(now.write_address.trailing_zeros() as usize);
    let waits = Wire::Stb.of(before) && !Wire::Ack.of(before);
    let offers = Wire::OutValid.of(before) && !Wire::OutReady.of(before);
    let changed = [
        ("wb_adr_o", before.read_address != now.read_address),
        ("wb_we_o", Wire::We.of(before) != Wire::We.of(now)),
        ("wb_sel_o", before.state != now.state),
        ("wb_dat_o", Wire::We.of(now) && before.write_data != now.write_data),
    ];
    if Wire::Reset.of(now) {
        let is_active = Wire::Reset.of(before) && (Wire::Cyc.of(now) || Wire::Stb.of(now));
        return if is_active {
            Err(breach(
                "wb_cyc_o or wb_stb_o is high in reset",
                "both fall with the first clock of rst",
            ))
        } else {
            Ok(())
        };
    }
    Err(if let Some(port) = unknown {
        breach(
            format_args!("{port} is X or Z"),
            "after rst every output is 0 or 1, and so is data while its strobe is high",
        )
    } else if Wire::Stb.of(now) && !Wire::Cyc.of(now) {
        breach("wb_stb_o is high without wb_cyc_o", "a transfer lies within a cycle")
    } else if Wire::Reset.of(before) {
        return Ok(());
    } else if waits && !Wire::Stb.of(now) {
        breach(
            "wb_stb_o fell before wb_ack_i",
            "it stays high up to and in the clock in which the transfer ends",
        )
    } else if let Some((port, _)) = changed.into_iter().find(|&(_, changed)| changed && waits) {
        breach(
            format_args!("{port} changed before wb_ack_i"),
            "a transfer's signals stay as they are until it ends",
        )
    } else if offers && !(Wire::OutValid.of(now) && now.pins_out as u8 == before.pins_out as u8) {
        breach(
            "m_axis_tvalid or m_axis_tdata changed before m_axis_tready",
            "a byte stays on offer until it is taken",
        )
    } else if [Wire::Halted, Wire::Fault].into_iter().any(|wire| wire.of(before) && !wire.of(now)) {
        breach("halted or fault fell", "they stay high until rst")
    } else {
        return Ok(());
    })
}
