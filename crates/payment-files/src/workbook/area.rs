//! Places in a sheet, and rectangles of them.

/// The most areas of one rule that are told apart.
const MAX_AREAS: usize = 100_000;

/// A row and a column, counted from 0.
pub(super) type Place = (u32, u32);

/// The cells from one corner to the other.
#[derive(Debug, Clone, Copy)]
pub(super) struct Area {
    pub(super) first: Place,
    pub(super) last: Place,
}

/// The row and the column of `B7`, `$B$7`, `B` or `7`.
fn corner(name: &str) -> Option<(Option<u32>, Option<u32>)> {
    let (letters, digits) =
        name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
    let column = letters.trim_matches('$').chars().try_fold(0u32, |column, letter| {
        column.checked_mul(26)?.checked_add(letter.to_digit(36)?.checked_sub(9)?)
    })?;
    let row = match digits {
        "" => None,
        _ => Some(digits.parse::<u32>().ok()?.checked_sub(1)?),
    };
    Some((row, column.checked_sub(1)))
}

/// The place of a cell like `B7`.
pub(super) fn place(name: &str) -> Option<Place> {
    corner(name).and_then(|(row, column)| row.zip(column))
}

impl Area {
    pub(super) const ALL: Self = Self { first: (0, 0), last: (u32::MAX, u32::MAX) };

    pub(super) fn cell(place: Place) -> Self {
        Self { first: place, last: place }
    }

    /// From `B7`, `B7:D9`, `B:D` or `7:9`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        let (first, last) = (corner(first)?, corner(last)?);
        let span =
            |ends: Option<(u32, u32)>| ends.map_or((0, u32::MAX), |(a, b)| (a.min(b), a.max(b)));
        let ((top, bottom), (left, right)) = (span(first.0.zip(last.0)), span(first.1.zip(last.1)));
        Some(Self { first: (top, left), last: (bottom, right) })
    }

    /// The areas of a rule. If they cannot be read, or are too many, it may reach any cell.
    pub(super) fn list<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<Self> {
        let areas: Option<Vec<_>> = texts.take(MAX_AREAS + 1).map(Self::parse).collect();
        areas.filter(|it| (1..=MAX_AREAS).contains(&it.len())).unwrap_or(vec![Self::ALL])
    }

    pub(super) fn has_column(self, column: u32) -> bool {
        (self.first.1..=self.last.1).contains(&column)
    }
}
