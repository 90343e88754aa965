//! `.pcf` files, as `ice40/pcf.cc` of nextpnr reads them.

use crate::host::text::quote;
use crate::platform::{PinFile, Placement, Remark};

pub fn read(text: &str) -> Result<PinFile, Remark> {
    let mut file = PinFile::default();
    for (line, content) in (1..).zip(text.lines()) {
        let mut words = content.split('#').next().unwrap_or_default().split_whitespace().peekable();
        let expected = || Remark::new(line, "expected `set_io NAME PIN`");
        match words.next() {
            None | Some("set_frequency") => continue,
            Some("set_io") => {}
            Some(_) => return Err(expected()),
        }
        let mut settings = Vec::new();
        while let Some(option) = words.next_if(|word| word.starts_with('-')) {
            match option {
                "-pullup" | "-pullup_resistor" => {
                    settings.push(format!("{option} {}", words.next().ok_or_else(expected)?))
                }
                "-nowarn" | "--warn-no-port" => {}
                _ => file.dropped.push(Remark::new(
                    line,
                    format!("nextpnr ignores the option {}", quote(option)),
                )),
            }
        }
        let port = words.next().ok_or_else(expected)?.into();
        let pin = words.next().ok_or_else(expected)?.into();
        file.placements.push(Placement { line, port, pin, settings });
        if let Some(word) = words.next() {
            let text = format!(
                "nextpnr ignores {}, for it follows the pin; options stand before the name",
                quote(word)
            );
            file.dropped.push(Remark::new(line, text));
        }
    }
    Ok(file)
}

pub fn write(Placement { port, pin, settings, .. }: &Placement) -> String {
    let settings: String = settings.iter().map(|setting| format!("{setting} ")).collect();
    format!("set_io -nowarn {settings}{port} {pin}\n")
}
