//! From a plan to a bitstream. The tools run in the output folder.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::plan::{Candidate, Plan};
use super::top;
use crate::host::output;
use crate::host::tool::{self, Call, Tool};
use crate::machine::flash_image;
use crate::machine::flash_image::OFFSET as FLASH_OFFSET;
use crate::platform::ice40::tools::{
    self, CONSTRAINTS, GATEWARE, ICEPACK, NETLIST, NEXTPNR, PLACED, TIMING, VERILOG, YOSYS,
};
use crate::rtl::Core;

const BITSTREAM: &str = "bchdl.bin";
/// The boot image, in a script.
pub const PROGRAM: &str = "program.flash";
const REPORT: &str = "report.json";
/// The bitstream behind a header that lets the FPGA load it again.
const RELOADABLE: &str = "warmboot/bchdl.bin";
/// The figures of the gateware, and a fingerprint of what it was made from.
const RECORD: &str = "gateware.json";

/// A default clock must be this far under the maximum, or a slower one is tried.
const MARGIN: f64 = 1.05;
/// A placement that comes this near to it is tried again, with up to so many seeds in all.
const NEAR: f64 = 0.88;
const SEEDS: u32 = 8;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Tool(#[from] tool::Error),
    #[error(transparent)]
    File(#[from] output::Error),
    #[error("{} is missing, or not what {} should have written", path.display(), tool.name)]
    Product { path: PathBuf, tool: Tool },
    #[error(
        "the design misses timing: it reaches {:.1} MHz, and the clock is {:.1} MHz\n\
         No bitstream was made. Lower --clock-hz, or try another --seed.{}",
        *fmax_hz as f64 / 1e6, *clock_hz as f64 / 1e6,
        if *moved { " The earlier bitstream is now bchdl.bin.old." } else { "" }
    )]
    Timing { fmax_hz: u64, clock_hz: u64, moved: bool },
}

pub struct Flow<'a> {
    pub plan: &'a Plan,
    pub folder: PathBuf,
    /// `None` leaves the choice to the flow.
    pub seed: Option<u32>,
}

impl Flow<'_> {
    /// The file that goes into the flash.
    pub fn flash_file(&self) -> PathBuf {
        self.folder.join(if self.plan.reloads() { RELOADABLE } else { BITSTREAM })
    }

    fn synthesis(&self) -> Call {
        tools::synthesis(top::MODULE, self.plan.uses_spram())
    }

    fn placement(&self, clock: &Candidate, seed: u32) -> Call {
        let board = &self.plan.board;
        tools::placement(
            board.device,
            &board.package,
            board.placer,
            clock.design.system.uart.clock_hz(),
            seed,
        )
    }

    /// Lines for a shell that is in the folder. They make the flash's file at the first clock and
    /// seed, from the files that `sources` writes, or else leave none.
    pub fn script(&self, sources: impl IntoIterator<Item = (String, &'static str)>) -> Vec<String> {
        let products = [VERILOG, NETLIST, PLACED, GATEWARE, BITSTREAM, RELOADABLE, REPORT, PROGRAM];
        let mut lines = vec![format!("rm -f {}", products.join(" "))];
        lines.extend(
            sources
                .into_iter()
                .map(|(command, file)| format!("{command} > {file}.new && mv {file}.new {file}")),
        );
        lines.push(self.synthesis().to_string());
        lines.push(format!(
            "{} || rm -f {PLACED}",
            self.placement(&self.plan.candidates[0], self.seed.unwrap_or(1))
        ));
        lines.push(format!("{} || rm -f {GATEWARE}", tools::packing()));
        lines.push(match self.plan.uses_spram() {
            true => format!("test -s {PROGRAM} && cp {GATEWARE} {BITSTREAM} && dd if={PROGRAM} of={BITSTREAM} bs={FLASH_OFFSET} seek=1"),
            false => format!("cp {GATEWARE} {BITSTREAM}"),
        });
        lines.extend(
            self.plan
                .reloads()
                .then(|| format!("mkdir -p warmboot && {}", tools::heading(RELOADABLE))),
        );
        lines
    }

    fn fingerprint(&self) -> String {
        let (plan, clock) = (self.plan, &self.plan.candidates[0]);
        let calls = [self.synthesis(), self.placement(clock, 0)].map(|call| call.arguments);
        tool::fingerprint(&(
            calls,
            self.seed,
            tools::identities(),
            top::verilog(plan, clock),
            &plan.board.pins.text,
            plan.candidates.len(),
        ))
    }

    /// Builds what is out of date, and gives the report. `stage` hears what is happening.
    pub fn build(&self, stage: &mut dyn FnMut(&str)) -> Result<Value, Error> {
        let (plan, fingerprint) = (self.plan, self.fingerprint());
        fs::create_dir_all(&self.folder).map_err(output::Error::at(&self.folder))?;
        let fresh = |record: &Value| {
            record["made_from"] == *fingerprint
                && self
                    .gateware()
                    .is_ok_and(|bytes| record["contents"] == *tool::fingerprint(&bytes))
        };
        let mut report = match self.read_json(RECORD, ICEPACK).ok().filter(fresh) {
            Some(mut record) => {
                stage("the gateware is up to date");
                record["figures"].take()
            }
            None => {
                let figures = self.make_gateware(stage)?;
                let record = json!({"made_from": fingerprint, "contents": tool::fingerprint(&self.gateware()?), "figures": figures});
                output::write(&self.folder.join(RECORD), record.to_string())?;
                figures
            }
        };

        let mut bitstream = self.gateware()?;
        {
            let image = &plan.design().program.image;
            if let Some(report) = report.as_object_mut() {
                report.insert("program_words".into(), image.words.len().into());
            }
            if plan.uses_spram() {
                bitstream.resize(FLASH_OFFSET, 0xff);
                bitstream.extend(flash_image::encode(image));
            }
        }
        if plan.reloads() {
            self.run(&tools::heading("reloadable.bin"), "icemulti.log")?;
            let (made, path) = (self.folder.join("reloadable.bin"), self.flash_file());
            let parent = path.parent().unwrap_or(&self.folder);
            fs::create_dir_all(parent)
                .and_then(|()| fs::rename(made, &path))
                .map_err(output::Error::at(&path))?;
        } else {
            // One from an earlier build would hold another program.
            let _ = fs::remove_file(self.folder.join(RELOADABLE));
        }
        output::write(&self.folder.join(BITSTREAM), bitstream)?;
        output::write(&self.folder.join(REPORT), format!("{report:#}\n"))?;
        Ok(report)
    }

    fn make_gateware(&self, stage: &mut dyn FnMut(&str)) -> Result<Value, Error> {
        let plan = self.plan;
        let mut clocks = plan.candidates.iter().peekable();
        let mut missed = (0, 0);
        while let Some(clock) = clocks.next() {
            let clock_hz = clock.design.system.uart.clock_hz();
            output::write(&self.folder.join(VERILOG), top::verilog(plan, clock))?;
            output::write(&self.folder.join(CONSTRAINTS), &plan.board.pins.text)?;
            stage("synthesis (yosys)");
            self.run(&self.synthesis(), "yosys.log")?;
            let wanted = clock_hz as f64 * if clocks.peek().is_some() { MARGIN } else { 1.0 };
            for seed in self.seed.map_or(1..=SEEDS, |seed| seed..=seed) {
                stage(&format!(
                    "place and route at {} MHz, seed {seed} (nextpnr)",
                    clock_hz as f64 / 1e6
                ));
                let mut placement = self.placement(clock, seed);
                placement.arguments.push(tools::ALLOW_MISS.into());
                self.run(&placement, "nextpnr.log")?;
                let figures = self.figures(clock, seed)?;
                missed = (figures["fmax_hz"].as_u64().unwrap_or(0), clock_hz);
                if missed.0 as f64 >= wanted {
                    stage("bitstream (icepack)");
                    self.run(&tools::packing(), "icepack.log")?;
                    return Ok(figures);
                } else if (missed.0 as f64) < NEAR * wanted {
                    break;
                }
            }
        }
        // Nothing that could be taken for this design's bitstream stays under that name.
        let set_aside = |name: &str| {
            fs::rename(self.folder.join(name), self.folder.join(format!("{name}.old"))).is_ok()
        };
        let [moved, ..] = [BITSTREAM, RELOADABLE, REPORT].map(set_aside);
        let _ = [PLACED, GATEWARE].map(|name| fs::remove_file(self.folder.join(name)));
        Err(Error::Timing { fmax_hz: missed.0, clock_hz: missed.1, moved })
    }

    fn figures(&self, clock: &Candidate, seed: u32) -> Result<Value, Error> {
        let (netlist, timing) = (self.read_json(NETLIST, YOSYS)?, self.read_json(TIMING, NEXTPNR)?);
        let cells = netlist["modules"][top::MODULE]["cells"]
            .as_object()
            .ok_or_else(|| self.bad_product(NETLIST, YOSYS))?;
        let count = |kind: &str| {
            cells
                .values()
                .filter(|cell| cell["type"].as_str().is_some_and(|name| name.starts_with(kind)))
                .count()
        };
        let clocks = timing["fmax"].as_object().into_iter().flat_map(|clocks| clocks.values());
        let fmax_mhz = clocks.filter_map(|clock| clock["achieved"].as_f64()).reduce(f64::min);
        let fmax_mhz = fmax_mhz.ok_or_else(|| self.bad_product(TIMING, NEXTPNR))?;
        let plan = self.plan;
        let mut figures = json!({
            "board": plan.board.name,
            "width": plan.system().shape.width().bits(),
            "words": plan.system().shape.words(),
            "memory": if plan.uses_spram() { "spram" } else { "bram" },
            "baud": clock.design.system.uart.baud(),
            "core": if plan.system().core == Core::Fast { "fast" } else { "serial" },
            "seed": seed,
            "logic_cells": timing["utilization"][tools::LOGIC_CELL]["used"],
            "clock_hz": clock.design.system.uart.clock_hz(),
            "fmax_hz": (fmax_mhz * 1e6) as u64,
        });
        tools::CELLS.into_iter().for_each(|(name, cell)| figures[name] = count(cell).into());
        Ok(figures)
    }

    fn run(&self, call: &Call, log: &str) -> Result<(), Error> {
        Ok(call.run(&self.folder, Some(&self.folder.join(log)))?)
    }

    fn bad_product(&self, name: &str, tool: Tool) -> Error {
        Error::Product { path: self.folder.join(name), tool }
    }

    fn gateware(&self) -> Result<Vec<u8>, Error> {
        fs::read(self.folder.join(GATEWARE)).map_err(|_| self.bad_product(GATEWARE, ICEPACK))
    }

    fn read_json(&self, name: &str, tool: Tool) -> Result<Value, Error> {
        let bytes = fs::read(self.folder.join(name)).ok();
        bytes
            .and_then(|bytes| serde_json::from_slice(&bytes).ok())
            .ok_or_else(|| self.bad_product(name, tool))
    }
}
