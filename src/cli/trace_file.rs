//! A file for a trace. Many programs never halt, so it is also kept when a signal ends the run.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::streams::say;
use crate::host::output::{self, Output};
use crate::host::signal::{self, Guard, lock};

/// A trace of this size gets a note.
const LARGE_BYTES: usize = 100_000_000;

/// A trace that is being written.
pub struct TraceFile {
    file: Arc<Mutex<Option<Output>>>,
    bytes: usize,
    _guards: [Guard; 2],
}

impl TraceFile {
    pub fn create(path: &Path) -> Result<Self, output::Error> {
        let (output, removal) = Output::create(path)?;
        let (file, keeping) = signal::guarded(|| {
            let file = Arc::new(Mutex::new(Some(output)));
            let shared = file.clone();
            Ok((file, move || {
                if let Some(Err(error)) = lock(&shared).take().map(Output::commit) {
                    say!("error: {error}");
                }
            }))
        })?;
        Ok(Self { file, bytes: 0, _guards: [keeping, removal] })
    }

    /// Puts the file in its place.
    pub fn keep(self) -> Result<(), output::Error> {
        lock(&self.file).take().map_or(Ok(()), Output::commit)
    }
}

impl Write for TraceFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.file).as_mut().map_or(Ok(()), |file| file.write_all(bytes))?;
        if (self.bytes..self.bytes + bytes.len()).contains(&LARGE_BYTES) {
            say!(
                "note: the trace has passed 100 MB; --vcd-cycles FROM..TO and --vcd-signals limit it"
            );
        }
        self.bytes += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        lock(&self.file).as_mut().map_or(Ok(()), Write::flush)
    }
}
