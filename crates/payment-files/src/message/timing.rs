//! When a payment of a message may be made: not before its day and time, nor after it has lapsed.

use super::block::Block;
use super::kind::Kind;
use crate::date::Calendar;
use crate::day::Date;
use crate::error::Cause;
use crate::moment::{self, Moment};
use crate::reason::Hold;

/// What a header, a batch or a payment says of time.
#[derive(Clone, Copy, Default)]
pub(super) struct Timing {
    /// The day as it is written, whatever its zone.
    pub(super) day: Option<Date>,
    start: Option<Moment>,
    /// When the order lapses, and the element that says so.
    end: Option<(Moment, &'static str)>,
}

/// The paths at which the day may stand.
pub(super) fn day_paths(kind: Kind) -> &'static [&'static str] {
    match kind {
        Kind::Initiation => &["ReqdExctnDt", "ReqdExctnDt/Dt", "ReqdExctnDt/DtTm"],
        _ => &["IntrBkSttlmDt"],
    }
}

/// A date, which may have a zone, or a date and a time.
fn read(text: &str) -> Result<(Date, Option<Moment>), Cause> {
    let read =
        moment::split_day(text).and_then(|(day, rest)| match rest.strip_prefix(['T', ' ']) {
            Some(time) => Some((day, Some(Moment::on(day, time)?))),
            None => Moment::on(day, &format!("00:00{rest}")).map(|_| (day, None)),
        });
    read.ok_or_else(|| Cause::NotADate { text: text.into() })
}

impl Timing {
    /// What `block` says, and otherwise what holds for the blocks around it.
    pub(super) fn within(mut self, block: &Block, kind: Kind, today: Date) -> Result<Self, Cause> {
        if let Some((day, start)) = block.one(day_paths(kind))?.map(read).transpose()? {
            (self.day, self.start) = (Some(day), start);
        }
        let day = self.day.unwrap_or(today);
        let time = |path| {
            let on_the_day = |text: &str| {
                let whole = || read(text).ok()?.1;
                Moment::on(day, text).or_else(whole).ok_or(Cause::NotADate { text: text.into() })
            };
            block.one(&[path])?.map(on_the_day).transpose()
        };
        self.start = self.start.max(time("SttlmTmReq/FrTm")?);
        for path in ["SttlmTmReq/RjctTm", "XpryDtTm", "AddtlDtTm/XpryDtTm"] {
            self.end = self.end.into_iter().chain(time(path)?.map(|it| (it, path))).min();
        }
        Ok(self)
    }

    /// Holds back what is not due. A last day that the caller gave counts in place of the clock.
    pub(super) fn hold(self, calendar: Calendar) -> Result<Option<Hold>, Cause> {
        if let Some((end, element)) = self.end.filter(|(end, _)| *end < Moment::now()) {
            return Err(Cause::Lapsed { element, end });
        }
        Ok(match self.start.zip(calendar.now) {
            Some((start, now)) => (start > now).then_some(Hold::NotYet(start)),
            None => self.day.filter(|day| *day > calendar.today).map(Hold::NotDue),
        })
    }
}
