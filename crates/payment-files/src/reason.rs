//! Why a line is not to be paid, and what else a file's owner should know.

use std::fmt;

use crate::choices::Field;
use crate::day::Date;
use crate::excerpt::Excerpt;
use crate::moment::Moment;
use crate::particulars::MAX_REFERENCE_CHARS;
use crate::words::Word;

/// What speaks against paying a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hold {
    Cancelled,
    Settled,
    Stopped,
    Unapproved,
    UnknownStatus,
    OtherWay,
    LeftOutByLayout,
    Incoming,
    UnknownDirection,
    NotDue(Date),
    NotYet(Moment),
    Hidden,
    StruckOut,
    Commented,
    Stamped,
    Total,
    Remark,
}

impl Hold {
    /// What a word says against paying, in whichever column it stands.
    pub(crate) fn of(word: Word) -> Option<Self> {
        match word {
            Word::Cancelled => Some(Self::Cancelled),
            Word::Settled => Some(Self::Settled),
            Word::Held => Some(Self::Stopped),
            Word::Unsure => Some(Self::UnknownStatus),
            _ => None,
        }
    }

    /// As a cell shows it.
    pub(crate) fn shown(self, heading: &str, text: &str) -> Reason {
        Reason { hold: self, cell: Some(Box::new([heading.into(), text.into()])) }
    }
}

/// Why a line is not to be paid. It displays as words that follow "the line is".
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Reason {
    pub(crate) hold: Hold,
    /// The heading and the text of the cell that shows it.
    cell: Option<Box<[Excerpt; 2]>>,
}

impl From<Hold> for Reason {
    fn from(hold: Hold) -> Self {
        Self { hold, cell: None }
    }
}

impl Reason {
    /// What to do about it, the likelier wish first.
    pub(crate) fn remedy(&self) -> String {
        let leave = "pass --only-due to leave such lines out";
        match (self.hold, self.cell.as_deref()) {
            (Hold::UnknownStatus, Some([_, text])) => {
                format!("{leave} or, if it does mean that, --pay-status {text}")
            }
            (Hold::Hidden | Hold::StruckOut | Hold::Commented | Hold::Stamped, _) => {
                format!("{leave}, or undo that in the sheet")
            }
            (Hold::Total, Some(_)) => {
                "pass --no-totals if it pays or issues, or --only-due to leave it out".into()
            }
            (Hold::NotDue(_) | Hold::NotYet(_), _) => {
                "pass --only-due to pay only what is due, or --due-by DATE to pay early".into()
            }
            _ => leave.into(),
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.hold {
            Hold::Cancelled => write!(f, "cancelled"),
            Hold::Settled => write!(f, "marked as settled"),
            Hold::Stopped => write!(f, "marked as not to be paid"),
            Hold::Unapproved => write!(f, "not approved"),
            Hold::UnknownStatus => {
                write!(f, "of a status that is not known to mean \"to be paid\"")
            }
            Hold::OtherWay => write!(f, "marked as paid in another way than by a transfer"),
            Hold::LeftOutByLayout => write!(f, "one that its layout leaves out"),
            Hold::Incoming => write!(f, "marked as incoming money"),
            Hold::UnknownDirection => write!(f, "not marked as outgoing money"),
            Hold::NotDue(date) => write!(f, "not due until {date}"),
            Hold::NotYet(start) => write!(f, "not due until {start}"),
            Hold::Hidden => write!(f, "hidden or filtered out"),
            Hold::StruckOut => write!(f, "struck out"),
            Hold::Stamped => write!(f, "marked as not to be paid by a text box on its sheet"),
            Hold::Commented => {
                write!(f, "marked as not to be paid by a comment on one of its cells")
            }
            Hold::Total if self.cell.is_none() => write!(f, "a total, whose `to` cell is empty"),
            Hold::Total => write!(f, "a total"),
            Hold::Remark => write!(f, "a remark, and no payment"),
        }?;
        match self.cell.as_deref() {
            Some([heading, text]) => write!(f, " ({heading} is {text})"),
            None => Ok(()),
        }
    }
}

/// Something that may be wrong with a file, though it can be paid. It names its line, if it has one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    line: Option<u64>,
    concern: Concern,
}

impl Warning {
    /// The line that it is about.
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.line.map_or(Ok(()), |line| write!(f, "line {line}: "))?;
        self.concern.fmt(f)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Concern {
    #[error(
        "the `from` cell is empty, which issues the amount; \
         if it means the payer above, pass --fill-down"
    )]
    Issues,
    #[error("the {0} party is no account, so its bank stands in for it")]
    Agent(Field),
    #[error("what is paid is IntrBkSttlmAmt, which differs from InstdAmt")]
    Instructed,
    #[error("the instructed bank {0} is no account, so the creditor's side is paid directly")]
    InstructedBank(Excerpt),
    #[error(
        "the reference is cut to {MAX_REFERENCE_CHARS} characters where it travels to the payee"
    )]
    LongReference,
    #[error("the header marks the message as a possible duplicate")]
    Duplicate,
    #[error("only the sheet {0} is read; pass --sheet NAME for another")]
    OtherSheets(Excerpt),
    #[error("the text {0} seems to say that the line is not to be paid, but its layout pays it")]
    IgnoredHold(Excerpt),
    #[error("there are more warnings, which are not shown")]
    More,
}

impl Concern {
    pub(crate) fn at(self, line: impl Into<Option<u64>>) -> Warning {
        Warning { line: line.into(), concern: self }
    }
}
