//! `.lpf` files, as `ecp5/lpf.cc` of nextpnr reads them. A statement ends with a semicolon, and may
//! span lines.

use crate::host::text::quote;
use crate::platform::{PinFile, Placement, Remark};

const VERBS: [&str; 5] = ["LOCATE", "IOBUF", "SYSCONFIG", "FREQUENCY", "BLOCK"];

pub fn read(text: &str) -> Result<PinFile, Remark> {
    let code = text.lines().flat_map(|line| line.split('#').next()?.split("//").next());
    let code = code.collect::<Vec<_>>().join("\n");
    let mut file = PinFile::default();
    let mut settings = Vec::new();
    let mut next_line = 1;
    for statement in code.split_inclusive(';') {
        let blank = &statement[..statement.len() - statement.trim_start().len()];
        let line = next_line + blank.matches('\n').count();
        next_line += statement.matches('\n').count();
        let words: Vec<&str> = statement.trim_end_matches(';').split_whitespace().collect();
        let Some((verb, rest)) = words.split_first() else { continue };
        if !statement.ends_with(';') || rest.iter().any(|word| VERBS.contains(word)) {
            return Err(Remark::new(line, "this statement has no `;` at its end"));
        }
        let name = |word: &str| word.trim_matches('"').to_owned();
        match words[..] {
            ["LOCATE", "COMP", port, "SITE", pin] => {
                file.placements.push(Placement {
                    line,
                    port: name(port),
                    pin: name(pin),
                    settings: Vec::new(),
                });
            }
            ["LOCATE", ..] => {
                return Err(Remark::new(line, "expected `LOCATE COMP \"NAME\" SITE \"PIN\";`"));
            }
            ["IOBUF", "PORT", port, ref words @ ..] => {
                settings.push((name(port), words.iter().map(|&word| word.into()).collect()))
            }
            ["SYSCONFIG", ..] => file.general.push(words.join(" ") + ";"),
            ["IOBUF" | "FREQUENCY" | "BLOCK" | "BANK", ..] => {}
            _ => file
                .dropped
                .push(Remark::new(line, format!("nextpnr ignores the statement {}", quote(verb)))),
        }
    }
    file.apply(settings);
    Ok(file)
}

pub fn write(Placement { port, pin, settings, .. }: &Placement) -> String {
    let mut text = format!("LOCATE COMP \"{port}\" SITE \"{pin}\";\n");
    if !settings.is_empty() {
        text += &format!("IOBUF PORT \"{port}\" {};\n", settings.join(" "));
    }
    text
}
