//! `.cst` files, as `himbaechel/uarch/gowin/cst.cc` of nextpnr reads them: one statement a line,
//! from its first column to a semicolon, with the name in quotes.

use crate::host::text::quote;
use crate::platform::{PinFile, Placement, Remark};

pub fn read(text: &str) -> Result<PinFile, Remark> {
    let mut file = PinFile::default();
    let mut settings = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        let code = content.split("//").next().unwrap_or_default();
        let Some(verb) = code.split_whitespace().next() else { continue };
        let parts = statement(code, verb);
        let mut drop = |text: String| file.dropped.push(Remark::new(line, text));
        match (verb, parts) {
            ("IO_LOC" | "IO_PORT", None) => drop(format!(
                "nextpnr ignores this line; it takes `{verb} \"NAME\" ...;` from the first column, with spaces and no tabs"
            )),
            ("IO_LOC" | "IO_PORT", Some([port, arguments, rest])) => {
                if !rest.trim().is_empty() {
                    drop(format!(
                        "nextpnr reads one statement a line, and ignores {}",
                        quote(rest.trim())
                    ));
                }
                if verb == "IO_PORT" {
                    settings.push((
                        port.into(),
                        arguments.split_whitespace().map(String::from).collect(),
                    ));
                } else if let [pin] = arguments
                    .split(',')
                    .next()
                    .unwrap_or_default()
                    .split_whitespace()
                    .collect::<Vec<_>>()[..]
                {
                    file.placements.push(Placement {
                        line,
                        port: port.into(),
                        pin: pin.into(),
                        settings: Vec::new(),
                    });
                } else {
                    drop("nextpnr ignores this line; it takes `IO_LOC \"NAME\" PIN;`".into());
                }
            }
            ("CLOCK_LOC" | "INS_LOC", _) => {}
            _ => drop(format!("nextpnr ignores {}", quote(verb))),
        }
    }
    file.apply(settings);
    Ok(file)
}

/// The name, what follows it up to the semicolon, and the rest of the line.
fn statement<'a>(code: &'a str, verb: &str) -> Option<[&'a str; 3]> {
    let named =
        code.strip_prefix(verb)?.strip_prefix(' ')?.trim_start_matches(' ').strip_prefix('"')?;
    let (name, after) = named.split_once("\" ")?;
    let (arguments, rest) = after.split_once(';')?;
    Some([name, arguments, rest])
}

pub fn write(Placement { port, pin, settings, .. }: &Placement) -> String {
    let mut text = format!("IO_LOC \"{port}\" {pin};\n");
    if !settings.is_empty() {
        text += &format!("IO_PORT \"{port}\" {};\n", settings.join(" "));
    }
    text
}
