//! Decides from a program's text whether the small printf and scanf will serve it.

/// What the formats in a text need of the C library, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Needs {
    Integers,
    Everything,
    /// Which picolibc cannot convert.
    LongDouble,
}

/// `text` has been through the preprocessor. Every string in it is taken for a format.
pub fn needs(text: &str) -> Needs {
    // A function with a variable list of arguments may hand on a format that it has built.
    let least =
        if text.contains("__builtin_va_start") { Needs::Everything } else { Needs::Integers };
    let strings = strings(text);
    strings.replace("%%", "").split('%').skip(1).map(conversion).fold(least, Needs::max)
}

/// The contents of all string literals, joined where the compiler joins them.
fn strings(text: &str) -> String {
    let mut characters = text.lines().filter(|line| !line.starts_with('#')).flat_map(str::chars);
    let mut contents = String::new();
    while let Some(first) = characters.next() {
        if first == '"' || first == '\'' {
            while let Some(next) = characters.next().filter(|&next| next != first) {
                contents.push(next);
                contents.extend(if next == '\\' { characters.next() } else { None });
            }
        } else if first == ';' || first == ')' {
            contents.push('\n');
        }
    }
    contents
}

/// `rest` follows a `%`.
fn conversion(rest: &str) -> Needs {
    let rest = rest.trim_start_matches(|c: char| c.is_ascii_digit() || "-+ #.*'".contains(c));
    let floating = |rest: &str| rest.starts_with(|c| "aAeEfFgG".contains(c));
    if rest.strip_prefix('L').is_some_and(floating) {
        Needs::LongDouble
    } else if floating(rest.strip_prefix('l').unwrap_or(rest))
        || rest.starts_with("ll")
        || rest.starts_with(['$', 'j', 'q', 'L'])
    {
        Needs::Everything
    } else {
        Needs::Integers
    }
}
