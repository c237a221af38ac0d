//! Finding the paid payments that a new one is like.

use std::collections::{HashMap, HashSet};

use super::form::Form;
use super::stored::{ID, INVOICE, LABELS, Labels, Origin, REFERENCE, Shape, Width};
use super::wording::{Wording, lasting_bits, must_be_same};

/// The bits of each label's value that are compared.
type Mask = [u64; LABELS];

/// What tells a payment of the shape `new` from a paid one of the shape `old`. It is `None` if they
/// are different payments whatever their cells say.
fn mask(old: &Shape, new: &Shape) -> Option<Mask> {
    let forms = |label: usize| (old.forms[label], new.forms[label]);
    let both_have = |label: usize| old.forms[label].is_filled() && new.forms[label].is_filled();
    let bits = |label: usize| lasting_bits(old.width, old.forms[label], new.forms[label]);
    let only_the_id = || [bits(ID), 0, 0, 0];
    if old.has_uetr && (new.has_uetr || both_have(ID)) {
        // The same payment may come again without its UETR, in any batch or by itself.
        return (!new.has_uetr).then(only_the_id);
    }
    if old.batch != new.batch || !new.origin.is_file() {
        return None;
    }
    if !old.origin.is_file() {
        return (old.origin == Origin::Single && both_have(ID)).then(only_the_id);
    }
    // No saving takes every label away: this line has none, and no column that could hide one.
    let has_labels = |shape: &Shape| shape.forms.iter().any(|form| form.is_filled());
    if new.origin == Origin::File && has_labels(old) && !has_labels(new) {
        return None;
    }
    // A heading that has changed may be another column's, if there is another that it could be.
    let is_gone = |label: usize| old.forms[label].is_filled() && new.forms[label] == Form::NoColumn;
    let shuffled = [old, new].iter().any(|it| it.origin == Origin::FileWithIgnoredColumns)
        || is_gone(INVOICE)
        || (is_gone(ID) && old.forms[REFERENCE] == Form::NoColumn);
    let mask: Mask = std::array::from_fn(|label| match forms(label) {
        _ if shuffled && old.headings[label] != new.headings[label] => 0,
        (_, Form::NoColumn) | (Form::NoColumn, Form::Empty) => 0,
        _ if both_have(label) || label == REFERENCE => bits(label),
        _ => 0,
    });
    // Two ids say all there is to say, even if the rest was exported anew.
    Some(if mask[ID] != 0 { only_the_id() } else { mask })
}

fn masked(values: [u64; LABELS], mask: Mask) -> [u64; LABELS] {
    std::array::from_fn(|label| values[label] & mask[label])
}

/// Paid payments with one content, each with a `T` that the caller knows it by. A new payment finds
/// its like without being compared with each.
pub(in crate::paying) struct Index<T>(HashMap<Shape, Bin<T>>);

/// The payments of one shape.
struct Bin<T> {
    paid: Vec<([u64; LABELS], T)>,
    /// The masks that have been asked for.
    masks: HashSet<Mask>,
    /// The payments by their masked values, oldest first, for each of those masks.
    by_values: HashMap<(Mask, [u64; LABELS]), Vec<T>>,
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T: Copy + Ord> Index<T> {
    pub(in crate::paying) fn add(&mut self, labels: Labels, payment: T) {
        let Bin { paid, masks, by_values } = self.0.entry(labels.shape).or_insert_with(|| Bin {
            paid: Vec::new(),
            masks: HashSet::new(),
            by_values: HashMap::new(),
        });
        for &mask in &*masks {
            by_values.entry((mask, masked(labels.values, mask))).or_default().push(payment);
        }
        paid.push((labels.values, payment));
    }

    /// A payment that is like `new`. Of several, it is the last that was added, if each `T` is greater
    /// than those before.
    ///
    /// Narrow labels match by chance once in 2^24 pairs. So where a true match would have the very
    /// cells of `new`, it counts only if `is_quoting` confirms that, from the payment's whole name.
    pub(in crate::paying) fn like(
        &mut self,
        new: &Wording,
        is_quoting: impl Fn(T) -> bool,
    ) -> Option<T> {
        if self.0.is_empty() {
            return None;
        }
        let [narrow, wide] = [Width::Narrow, Width::Wide].map(|width| new.labels_of(width));
        let found = self.0.iter_mut().filter_map(|(shape, Bin { paid, masks, by_values })| {
            let labels = if shape.width == Width::Narrow { narrow } else { wide };
            let mask = mask(shape, &labels.shape)?;
            if masks.insert(mask) {
                for &(values, payment) in &*paid {
                    by_values.entry((mask, masked(values, mask))).or_default().push(payment);
                }
            }
            let mut alike = by_values.get(&(mask, masked(labels.values, mask)))?.iter().copied();
            let is_checked = must_be_same(shape, new, &labels.shape, mask);
            alike.rfind(|payment| !is_checked || is_quoting(*payment))
        });
        found.max()
    }
}
