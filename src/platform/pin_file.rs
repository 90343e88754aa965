//! What a constraints file says, whatever its format.

/// One port on one pin.
#[derive(Clone)]
pub struct Placement {
    pub line: usize,
    pub port: String,
    pub pin: String,
    /// Its other settings, in the format's own words.
    pub settings: Vec<String>,
}

/// Something to say about a line.
#[derive(Clone)]
pub struct Remark {
    pub line: usize,
    pub text: String,
}

impl Remark {
    pub fn new(line: usize, text: impl Into<String>) -> Self {
        Self { line, text: text.into() }
    }
}

/// A file as nextpnr reads it.
#[derive(Default)]
pub struct PinFile {
    pub placements: Vec<Placement>,
    /// The statements that are about the whole chip.
    pub general: Vec<String>,
    /// What nextpnr would pass over, though its author meant something by it.
    pub dropped: Vec<Remark>,
}

impl PinFile {
    /// Gives each port its `settings`, which a file may state before or after the pin.
    pub fn apply(&mut self, settings: Vec<(String, Vec<String>)>) {
        for (port, words) in settings {
            let placed = self.placements.iter_mut().filter(|placement| placement.port == port);
            placed.for_each(|placement| placement.settings.extend(words.iter().cloned()));
        }
    }
}
