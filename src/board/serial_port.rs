//! Finds and opens a board's serial port.

use std::io::{self, ErrorKind, Read, Write};
use std::thread;
use std::time::Duration;

use serialport::{ClearBuffer, SerialPort, SerialPortInfo, SerialPortType};

pub const POLL: Duration = Duration::from_millis(20);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("no USB serial port was found\nPlug the board in, or name its port with --port.")]
    NoPort,
    #[error("there are several USB serial ports: {}\nChoose one with --port.", .0.join(", "))]
    Several(Vec<String>),
    #[error("cannot open {port}: {cause}\n{}", advice(cause))]
    Open { port: String, cause: serialport::Error },
    #[error("the serial line failed; is the board still plugged in? ({0})")]
    Line(io::Error),
    #[error(
        "the board has taken no input for {0} s, and said nothing; the rest of the input is dropped"
    )]
    Stalled(u64),
    #[error("cannot read the input")]
    Input(#[source] io::Error),
    #[error("cannot write the output")]
    Output(#[source] io::Error),
}

fn advice(cause: &serialport::Error) -> &'static str {
    match cause.kind() {
        serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => {
            "Join the port's group (`sudo adduser $USER dialout` on Debian), and log in again."
        }
        serialport::ErrorKind::Io(ErrorKind::NotFound) => {
            "Plug the board in, or name another port with --port."
        }
        _ => "Check that it is a serial port, and that no other program has it open.",
    }
}

pub fn find_port() -> Result<String, Error> {
    choose(serialport::available_ports().unwrap_or_default())
}

/// An FT2232H shows two ports: the first is for programming, and the second is the UART.
fn choose(ports: Vec<SerialPortInfo>) -> Result<String, Error> {
    const FT2232: (u16, u16) = (0x403, 0x6010);
    // macOS lists each port twice. The `tty.` one waits for a modem's carrier.
    let twin = |name: &str| {
        name.contains("/tty.")
            && ports.iter().any(|port| port.port_name == name.replace("/tty.", "/cu."))
    };
    let usb = ports.iter().filter(|port| !twin(&port.port_name)).filter_map(|port| {
        let SerialPortType::UsbPort(device) = &port.port_type else { return None };
        // On Windows the serial number ends in the channel's letter, and the names are in any order.
        let mut serial = device.serial_number.clone().unwrap_or_default();
        let lettered = (device.vid, device.pid) == FT2232
            && port.port_name.starts_with("COM")
            && serial.ends_with(['A', 'B']);
        let channel = if lettered { serial.pop() } else { None };
        Some((
            (device.vid, device.pid, serial),
            channel,
            port.port_name.len(),
            port.port_name.clone(),
        ))
    });
    let mut usb: Vec<_> = usb.collect();
    usb.sort();
    match &usb[..] {
        [] => Err(Error::NoPort),
        [(.., only)] => Ok(only.clone()),
        [(first, ..), (device, .., second)] if first == device => Ok(second.clone()),
        _ => Err(Error::Several(usb.into_iter().map(|(.., name)| name).collect())),
    }
}

pub fn open(name: &str, baud: u32) -> Result<Box<dyn SerialPort>, Error> {
    serialport::new(name, baud)
        .timeout(POLL)
        .open()
        .map_err(|cause| Error::Open { port: name.into(), cause })
}

/// What bchdl does with a serial line.
pub trait Line {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;
    /// Waits until all has been sent.
    fn drain(&mut self) -> io::Result<()>;
    /// Sends a byte at half the baud rate, which makes a frame with no stop bit. Unlike a break,
    /// that passes every USB bridge.
    fn send_slowly(&mut self, byte: u8) -> io::Result<()>;
    /// Gives 0 if nothing has come within [`POLL`].
    fn receive(&mut self, buffer: &mut [u8]) -> io::Result<usize>;
}

impl Line for Box<dyn SerialPort> {
    fn send(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            bytes = &bytes[patiently(|| self.write(bytes))?..];
        }
        Ok(())
    }

    fn drain(&mut self) -> io::Result<()> {
        patiently(|| self.flush())?;
        // A USB adapter may still hold a byte that the system thinks has left.
        thread::sleep(POLL + Duration::from_secs(20) / self.baud_rate()?.max(1));
        Ok(())
    }

    fn send_slowly(&mut self, byte: u8) -> io::Result<()> {
        let baud = self.baud_rate()?;
        self.drain()?;
        self.set_baud_rate(baud / 2)?;
        self.send(&[byte])?;
        self.drain()?;
        Ok(self.set_baud_rate(baud)?)
    }

    fn receive(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.read(buffer) {
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            Err(error) if is_pause(&error) => Ok(0),
            result => result,
        }
    }
}

/// Drops what waits to be sent, so that closing the port does not wait for it.
pub fn abandon(port: &dyn SerialPort) {
    let _ = port.clear(ClearBuffer::Output);
}

fn is_pause(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted | ErrorKind::WouldBlock)
}

/// Flow control may hold the line for any time.
fn patiently<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match attempt() {
            Err(error) if is_pause(&error) => {}
            result => return result,
        }
    }
}

#[cfg(test)]
mod tests {
    use serialport::UsbPortInfo;

    use super::*;

    fn choice(ports: &[(&str, &str)]) -> Result<String, Error> {
        let port = |&(name, serial): &(&str, &str)| {
            let serial_number = Some(serial.to_owned());
            let device = UsbPortInfo {
                vid: 0x403,
                pid: 0x6010,
                serial_number,
                manufacturer: None,
                product: None,
            };
            let port_type = if serial.is_empty() {
                SerialPortType::Unknown
            } else {
                SerialPortType::UsbPort(device)
            };
            SerialPortInfo { port_name: name.into(), port_type }
        };
        choose(ports.iter().map(port).collect())
    }

    #[test]
    fn chooses_the_uart_of_the_only_board_on_every_system() {
        assert_eq!(
            choice(&[("ttyUSB10", "a"), ("ttyS0", ""), ("ttyUSB9", "a")]).unwrap(),
            "ttyUSB10"
        );
        let mac =
            ["cu.usbserial-ib0", "tty.usbserial-ib0", "cu.usbserial-ib1", "tty.usbserial-ib1"]
                .map(|name| format!("/dev/{name}"));
        assert_eq!(choice(&mac.each_ref().map(|name| (name.as_str(), "ib"))).unwrap(), mac[2]);
        assert_eq!(
            choice(&[("/dev/tty.usbmodem1", "x"), ("/dev/cu.usbmodem1", "x")]).unwrap(),
            "/dev/cu.usbmodem1"
        );
        assert_eq!(choice(&[("COM1", ""), ("COM4", "IB7B"), ("COM12", "IB7A")]).unwrap(), "COM4");
        for several in [[("ttyUSB0", "a"), ("ttyUSB1", "b")], [("COM3", "IB7B"), ("COM4", "IB8B")]]
        {
            assert!(matches!(choice(&several), Err(Error::Several(_))));
        }
        assert!(matches!(choice(&[("ttyS0", "")]), Err(Error::NoPort)));
    }
}
