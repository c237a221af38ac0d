//! Colours, as far as they can make a text vanish.

/// Two colours look alike if no channel differs by more than this: `E7E6E6` on white does.
const ALIKE: u8 = 32;

/// The colours that a workbook numbers from 8 on. The first eight are also numbered from 0.
const PALETTE: [u32; 58] = [
    0x000000, 0xffffff, 0xff0000, 0x00ff00, 0x0000ff, 0xffff00, 0xff00ff, 0x00ffff, 0x800000,
    0x008000, 0x000080, 0x808000, 0x800080, 0x008080, 0xc0c0c0, 0x808080, 0x9999ff, 0x993366,
    0xffffcc, 0xccffff, 0x660066, 0xff8080, 0x0066cc, 0xccccff, 0x000080, 0xff00ff, 0xffff00,
    0x00ffff, 0x800080, 0x800000, 0x008080, 0x0000ff, 0x00ccff, 0xccffff, 0xccffcc, 0xffff99,
    0x99ccff, 0xff99cc, 0xcc99ff, 0xffcc99, 0x3366ff, 0x33cccc, 0x99cc00, 0xffcc00, 0xff9900,
    0xff6600, 0x666699, 0x969696, 0x003366, 0x339966, 0x003300, 0x333300, 0x993300, 0x993366,
    0x333399, 0x333333, 0x000000, 0xffffff,
];

/// The colour of a text, or of what is behind it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Colour {
    Rgb([u8; 3]),
    /// A pattern, or a colour that the spreadsheet chooses so that the text can be read.
    Contrasting,
}

impl Colour {
    pub(super) const BLACK: Self = Self::of(0);
    pub(super) const WHITE: Self = Self::of(0xffffff);

    pub(super) const fn of(rgb: u32) -> Self {
        let [_, red, green, blue] = rgb.to_be_bytes();
        Self::Rgb([red, green, blue])
    }

    /// From `#RRGGBB`, `RRGGBB` or `AARRGGBB`. Spreadsheets pay no heed to `AA`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        u32::from_str_radix(text.trim().trim_start_matches('#'), 16).ok().map(Self::of)
    }

    pub(super) fn indexed(index: usize) -> Option<Self> {
        PALETTE.get(index.checked_sub(8).unwrap_or(index)).copied().map(Self::of)
    }

    /// From what a number format has in brackets: `White`, `Color 2` or `#ffffff`.
    pub(super) fn named(name: &str) -> Option<Self> {
        let names = ["black", "white", "red", "green", "blue", "yellow", "magenta", "cyan"];
        let name = name.to_ascii_lowercase();
        match name.strip_prefix("color") {
            Some(number) => Self::indexed(number.trim().parse::<usize>().ok()?.checked_add(7)?),
            None if name.starts_with('#') => Self::parse(&name),
            None => Self::indexed(names.iter().position(|it| *it == name)?),
        }
    }

    /// Moved toward white by a `tint` of up to 1, or toward black by one down to -1.
    pub(super) fn tinted(self, tint: f64) -> Self {
        let Self::Rgb(channels) = self else { return self };
        let goal = if tint > 0.0 { 255.0 } else { 0.0 };
        Self::Rgb(channels.map(f64::from).map(|it| (it + (goal - it) * tint.abs()) as u8))
    }

    pub(super) fn looks_like(self, other: Self) -> bool {
        let (Self::Rgb(own), Self::Rgb(other)) = (self, other) else { return false };
        own.iter().zip(other).all(|(own, other)| own.abs_diff(other) <= ALIKE)
    }
}
