//! From a plan to a bitstream. The tools run in the output folder.

use std::fs;
use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::ownership::{Foreign, Ownership};
use super::plan::{Candidate, Plan};
use super::report::Report;
use super::{ram_check, top};
use crate::host::output;
use crate::host::tool::{self, Call};
use crate::machine::flash_image;
use crate::platform::files::{GATEWARE, NETLIST, ROUTED, TIMING, VERILOG};
use crate::platform::{Chip, Netlist, Step};

/// The boot image, in a script.
pub const PROGRAM: &str = "program.flash";
const REPORT: &str = "report.json";
/// The bitstream behind a header that lets the FPGA load it again, and that file in the making.
const RELOADABLE: &str = "warmboot/bchdl.bin";
const RELOADABLE_DRAFT: &str = "reloadable.bin";
const RECORD: &str = "gateware.json";
/// A default clock must be this far under the maximum, or a slower one is tried.
const MARGIN: f64 = 1.05;
/// When to give up on a clock: after n seeds, if the best Fmax misses by more than this fraction
/// divided by the square root of n. That is 20% after one seed, and 5% after 16.
const SHORTFALL: f64 = 0.2;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Tool(#[from] tool::Error),
    #[error(transparent)]
    File(#[from] output::Error),
    #[error(transparent)]
    Foreign(#[from] Foreign),
    #[error("{} is missing, or not what the tools should have written", .0.display())]
    Product(PathBuf),
    #[error("{cause}{}", moved.as_ref().map_or(String::new(), |name| format!(" The earlier bitstream is now {name}.")))]
    Rejected { cause: String, moved: Option<String> },
}

/// The figures of the gateware, with fingerprints of what it was made from and of itself.
#[derive(Serialize, Deserialize)]
struct Record {
    made_from: String,
    contents: String,
    figures: Report,
}

pub struct Flow<'a> {
    pub plan: &'a Plan,
    pub folder: PathBuf,
    /// `None` leaves the choice to the flow.
    pub seed: Option<u32>,
    /// Hears what is happening.
    pub progress: &'a dyn Fn(&str),
}

impl Flow<'_> {
    /// The file that goes into the flash.
    pub fn flash_file(&self) -> PathBuf {
        self.folder.join(if self.header(RELOADABLE).is_some() {
            RELOADABLE
        } else {
            self.bitstream()
        })
    }

    fn bitstream(&self) -> &'static str {
        self.plan.board.chip.family.bitstream_file()
    }

    fn synthesis(&self) -> Call {
        let chip = &self.plan.board.chip;
        chip.family.synthesis(chip, top::MODULE, self.plan.system())
    }

    fn placement(&self, candidate: &Candidate, seed: u32) -> Step {
        let (chip, mhz) =
            (&self.plan.board.chip, candidate.design.system.uart.clock_hz() as f64 / 1e6);
        let mut step = chip.family.placement(chip);
        let more = format!(
            "--json {NETLIST} --write {ROUTED} --report {TIMING} --freq {mhz} --seed {seed}"
        );
        step.call.arguments.extend(more.split(' ').map(Into::into));
        step
    }

    fn packing(&self) -> Call {
        self.plan.board.chip.family.packing(&self.plan.board.chip)
    }

    fn header(&self, output: &str) -> Option<Call> {
        Some(self.plan.reload()?.header?(output))
    }

    /// What the tools read, by name.
    fn sources(&self, candidate: &Candidate) -> Vec<(&'static str, String)> {
        let board = &self.plan.board;
        let support =
            board.chip.family.support_files().iter().map(|&(name, text)| (name, text.into()));
        let constraints = (board.chip.family.constraints_file(), board.constraints.text.clone());
        [(VERILOG, top::verilog(self.plan, candidate)), constraints]
            .into_iter()
            .chain(support)
            .collect()
    }

    /// Takes every file that a build may write or remove.
    fn claim(&self) -> Result<Ownership<'_>, Foreign> {
        let (first, bitstream) = (&self.plan.candidates[0], self.bitstream());
        let (sources, Step { call, product }) = (self.sources(first), self.placement(first, 0));
        let calls =
            [self.synthesis(), call, self.packing()].into_iter().chain(self.header(RELOADABLE));
        let results = [bitstream, RELOADABLE, REPORT];
        let others =
            [NETLIST, ROUTED, TIMING, product, GATEWARE, RECORD, PROGRAM, RELOADABLE_DRAFT];
        let names =
            sources.iter().map(|source| source.0).chain(results).chain(others).map(String::from);
        let names = names
            .chain(results.map(|name| format!("{name}.old")))
            .chain(calls.map(|call| log_file(&call)));
        Ownership::claim(&self.folder, &names.collect::<Vec<_>>(), &sources[1..])
    }

    /// Lines for a shell that is in the folder. They make the flash's file at the first clock and
    /// seed, from the files that `sources` writes, or else leave none.
    pub fn script(
        &self,
        sources: impl IntoIterator<Item = (String, &'static str)>,
    ) -> Result<Vec<String>, Error> {
        let Step { call, product } =
            self.placement(&self.plan.candidates[0], self.seed.unwrap_or(1));
        let (bitstream, offset) = (self.bitstream(), flash_image::OFFSET);
        let products =
            [VERILOG, NETLIST, product, GATEWARE, bitstream, RELOADABLE, REPORT, PROGRAM];
        let mut lines = vec![self.claim()?.script(), format!("rm -f {}", products.join(" "))];
        for (command, file) in sources {
            lines.push(format!("{command} > {file}.new && mv {file}.new {file}"));
        }
        for (file, text) in self.plan.board.chip.family.support_files() {
            lines.push(format!("cat > {file} <<'END'\n{text}END"));
        }
        lines.push(self.synthesis().to_string());
        lines.push(format!("{call} || rm -f {product}"));
        lines.push(format!("{} || rm -f {GATEWARE}", self.packing()));
        lines.push(match self.plan.uses_spram() {
            true => format!("test -s {PROGRAM} && cp {GATEWARE} {bitstream} && dd if={PROGRAM} of={bitstream} bs={offset} seek=1"),
            false => format!("cp {GATEWARE} {bitstream}"),
        });
        lines.extend(self.header(RELOADABLE).map(|call| format!("mkdir -p warmboot && {call}")));
        Ok(lines)
    }

    /// It also finds a tool that is missing, before any has run.
    fn fingerprint(&self) -> Result<String, Error> {
        let first = &self.plan.candidates[0];
        let calls = [self.synthesis(), self.placement(first, 0).call, self.packing()];
        let tools = calls.iter().map(|call| call.tool.identity(self.progress));
        let tools = tools.collect::<Result<Vec<_>, _>>()?;
        let arguments = calls.map(|call| call.arguments);
        Ok(tool::fingerprint(&(
            tools,
            arguments,
            self.seed,
            self.sources(first),
            self.plan.candidates.len(),
        )))
    }

    /// Builds what is out of date.
    pub fn build(&self) -> Result<Report, Error> {
        let mut ownership = self.claim()?;
        let (image, made_from) = (&self.plan.design().program.image, self.fingerprint()?);
        fs::create_dir_all(&self.folder).map_err(output::Error::at(&self.folder))?;
        ownership.save()?;
        let contents = || self.read(GATEWARE).map(|bytes| tool::fingerprint(&bytes));
        let fresh = |record: &Record| {
            record.made_from == made_from && contents().is_ok_and(|now| now == record.contents)
        };
        let mut report = match self.read_json(RECORD).ok().filter(fresh) {
            Some(record) => {
                (self.progress)("the gateware is up to date");
                record.figures
            }
            None => {
                let figures = self.make_gateware(&mut ownership)?;
                self.write_json(
                    RECORD,
                    &Record { made_from, contents: contents()?, figures: figures.clone() },
                )?;
                figures
            }
        };
        report.program_words = image.words.len();

        let mut bitstream = self.read(GATEWARE)?;
        if self.plan.uses_spram() {
            bitstream.resize(flash_image::OFFSET, 0xff);
            bitstream.extend(flash_image::encode(image));
        }
        if let Some(call) = self.header(RELOADABLE_DRAFT) {
            self.run(&call)?;
            let path = self.flash_file();
            fs::create_dir_all(path.parent().unwrap_or(&self.folder))
                .and_then(|()| fs::rename(self.folder.join(RELOADABLE_DRAFT), &path))
                .map_err(output::Error::at(&path))?;
        } else {
            // One from an earlier build would hold another program.
            let _ = fs::remove_file(self.folder.join(RELOADABLE));
        }
        output::write(&self.folder.join(self.bitstream()), bitstream)?;
        self.write_json(REPORT, &report)?;
        Ok(report)
    }

    fn make_gateware(&self, ownership: &mut Ownership) -> Result<Report, Error> {
        let (candidates, mut missed) = (&self.plan.candidates, String::new());
        for (tried, candidate) in (1..).zip(candidates) {
            let mhz = candidate.design.system.uart.clock_hz() as f64 / 1e6;
            for (name, text) in self.sources(candidate) {
                ownership.write(name, &text)?;
            }
            (self.progress)("synthesis (yosys)");
            self.run(&self.synthesis())?;

            let wanted = mhz * if tried < candidates.len() { MARGIN } else { 1.0 };
            let (seeds, mut best) = (self.plan.board.chip.family.seeds(), 0.0f64);
            for seed in self.seed.map_or(1..=seeds, |seed| seed..=seed) {
                (self.progress)(&format!("place and route at {mhz} MHz, seed {seed} (nextpnr)"));
                let report = self.place(candidate, seed)?;
                let reached = report.fmax_hz as f64 / 1e6;
                if reached >= wanted {
                    (self.progress)(&format!("bitstream ({})", self.packing().tool.name));
                    self.run(&self.packing())?;
                    return Ok(report);
                }
                best = best.max(reached);
                missed = format!("it reaches {best:.1} MHz, and the clock is {mhz:.1} MHz");
                if best < wanted * (1.0 - SHORTFALL / f64::from(seed).sqrt()) {
                    break;
                }
            }
        }
        Err(self.reject(format!(
            "the design misses timing: {missed}\nNo bitstream was made. Lower --clock-hz, or try another --seed."
        )))
    }

    fn place(&self, candidate: &Candidate, seed: u32) -> Result<Report, Error> {
        let mut call = self.placement(candidate, seed).call;
        // A miss must end well too, so that its figure can be read.
        call.arguments.push("--timing-allow-fail".into());
        self.run(&call)?;
        self.check_ram()?;
        let (netlist, timing): (Netlist, _) = (self.read_json(NETLIST)?, self.read_json(TIMING)?);
        let cells: Vec<_> = netlist.cells().collect();
        Report::new(&self.plan.board, &candidate.design.system, &cells, &timing, seed)
            .ok_or_else(|| Error::Product(self.folder.join(TIMING)))
    }

    fn check_ram(&self) -> Result<(), Error> {
        let (routed, family): (Netlist, _) = (self.read_json(ROUTED)?, self.plan.board.chip.family);
        let blocks = routed.cells().filter_map(|cell| family.ram_block(cell, &routed));
        let blocks = blocks.collect::<Result<Vec<_>, _>>().map_err(String::from);
        let image = &self.plan.design().program.image;
        let check = |blocks: Vec<_>| {
            ram_check::check(&blocks, image)
                .map_err(|how| format!("the RAM blocks do not hold the program: {how}"))
        };
        let verdict = if self.plan.uses_spram() { Ok(()) } else { blocks.and_then(check) };
        verdict.map_err(|cause| {
            self.reject(format!("{cause}\nNo bitstream was made. Try other versions of yosys and nextpnr, and report these."))
        })
    }

    /// Leaves nothing that could be taken for this design's bitstream.
    fn reject(&self, cause: String) -> Error {
        let set_aside = |name: &str| {
            let old = format!("{name}.old");
            fs::rename(self.folder.join(name), self.folder.join(&old)).ok().map(|()| old)
        };
        let [moved, ..] = [self.bitstream(), RELOADABLE, REPORT].map(set_aside);
        let placed = self.placement(&self.plan.candidates[0], 0).product;
        let _ = [placed, GATEWARE].map(|name| fs::remove_file(self.folder.join(name)));
        Error::Rejected { cause, moved }
    }

    fn run(&self, call: &Call) -> Result<(), Error> {
        call.run(&self.folder, Some(&self.folder.join(log_file(call))), self.progress)?;
        Ok(())
    }

    fn read(&self, name: &str) -> Result<Vec<u8>, Error> {
        fs::read(self.folder.join(name)).map_err(|_| Error::Product(self.folder.join(name)))
    }

    fn read_json<T: DeserializeOwned>(&self, name: &str) -> Result<T, Error> {
        serde_json::from_slice(&self.read(name)?)
            .map_err(|_| Error::Product(self.folder.join(name)))
    }

    fn write_json(&self, name: &str, value: &impl Serialize) -> Result<(), Error> {
        let text = serde_json::to_string_pretty(value).expect("these are plain structures");
        Ok(output::write(&self.folder.join(name), text + "\n")?)
    }
}

/// What the tools that build for `chip` say of their versions.
pub fn versions(chip: &Chip) -> Vec<String> {
    let calls = [chip.family.yosys().call([""; 0]), chip.family.placement(chip).call];
    let version = |call: Call| {
        call.tool.version(&|_| {}).unwrap_or_else(|_| format!("no {}", call.tool.name))
    };
    calls.map(version).into()
}

fn log_file(call: &Call) -> String {
    format!("{}.log", call.tool.name.split('-').next().unwrap_or_default())
}
