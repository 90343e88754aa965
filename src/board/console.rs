//! A serial terminal.

use std::io::{Read, Write};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use serialport::{FlowControl, SerialPort};

use super::serial_port::{self, Error, Line};
use crate::host::signal::lock;

/// The console gives up when CTS has held it for this many times its linger.
const STALL_LINGERS: u32 = 10;

/// Sends `input` and then a break, and copies what comes back to `output` until the line has been
/// quiet for `linger` after that. `cts` says whether the board wires it, if that is known.
pub fn talk(
    mut port: Box<dyn SerialPort>,
    cts: Option<bool>,
    input: impl Read + Send + 'static,
    output: &mut dyn Write,
    linger: Duration,
) -> Result<(), Error> {
    let line = port.try_clone().map_err(|cause| Error::Line(cause.into()))?;
    let sending_since = Arc::new(Mutex::new(None));
    let shared = sending_since.clone();
    let mut sender = Some(thread::spawn(move || send(input, line, cts, &shared)));
    let (mut buffer, mut heard) = ([0; 4096], Instant::now());
    let patience = linger.saturating_mul(STALL_LINGERS).max(Duration::from_secs(2));
    while sender.is_some() || heard.elapsed() < linger {
        if let count @ 1.. = port.receive(&mut buffer).map_err(Error::Line)? {
            output
                .write_all(&buffer[..count])
                .and_then(|()| output.flush())
                .map_err(Error::Output)?;
            heard = Instant::now();
        }
        if let Some(sender) = sender.take_if(|sender| sender.is_finished()) {
            sender.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            heard = Instant::now();
        } else if lock(&sending_since)
            .is_some_and(|since: Instant| since.max(heard).elapsed() > patience)
        {
            serial_port::abandon(&*port);
            return Err(Error::Stalled(patience.as_secs()));
        }
    }
    Ok(())
}

fn send(
    mut input: impl Read,
    mut port: Box<dyn SerialPort>,
    cts: Option<bool>,
    sending_since: &Mutex<Option<Instant>>,
) -> Result<(), Error> {
    let (mut buffer, mut obeying) = ([0; 256], false);
    loop {
        let count = input.read(&mut buffer).map_err(Error::Input)?;
        *lock(sending_since) = Some(Instant::now());
        // An unconfigured board leaves CTS high, and so does one that never wires it. Once it has
        // been seen low, to obey it is either right or harmless.
        if !obeying && cts.unwrap_or_else(|| port.read_clear_to_send().unwrap_or(false)) {
            obeying = true;
            port.set_flow_control(FlowControl::Hardware)
                .map_err(|cause| Error::Line(cause.into()))?;
        }
        match count {
            0 => return port.send_slowly(0).map_err(Error::Line),
            _ => port.send(&buffer[..count]).map_err(Error::Line)?,
        }
        *lock(sending_since) = None;
    }
}
