//! Which column is taken for a field. Where two could be, and differ, the caller must say.

use crate::choices::Field;
use crate::column::{self, TableColumn};
use crate::error::Cause;
use crate::grid::{Grid, Record};
use crate::heading::{LOOSE, Role};
use crate::number;
use crate::objection::Objection;
use crate::options::Options;
use crate::words::{self, Sense};

/// A table's columns, less those that the caller set aside.
pub(crate) struct Choice<'c, 'g> {
    pub(crate) grid: &'c Grid<'g>,
    pub(crate) options: &'c Options,
    /// Those that the caller named, each for its field.
    named: Vec<(Field, &'c TableColumn)>,
    /// The others.
    pub(crate) free: Vec<&'c TableColumn>,
}

/// In how many lines a trade's quantity is looked for.
const SAMPLE_LINES: usize = 32;

type Chosen<'c> = Result<Option<&'c TableColumn>, Cause>;

impl<'c, 'g> Choice<'c, 'g> {
    pub(crate) fn new(
        grid: &'c Grid<'g>,
        columns: &'c [TableColumn],
        options: &'c Options,
    ) -> Result<Self, Cause> {
        let find = |typed: &str| {
            let positions = column::headed(&grid.header, typed);
            let found = columns.iter().find(|it| positions == [it.at]);
            found.ok_or(Cause::NoSuchHeading { heading: typed.into(), count: positions.len() })
        };
        let mut choice = Self { grid, options, named: Vec::new(), free: columns.iter().collect() };
        for typed in &options.ignored {
            let ignored = find(typed)?;
            choice.free.retain(|it| it.at != ignored.at);
        }
        for (field, typed) in options.columns.iter().filter(|(_, typed)| !typed.is_empty()) {
            let column = find(typed)?;
            let is_label = |field: &Field| matches!(field, Field::Reference | Field::Id);
            let clashes = |(other, it): &(Field, &TableColumn)| {
                it.at == column.at && !(is_label(field) && is_label(other))
            };
            if choice.named.iter().any(clashes) {
                return Err(Cause::ColumnShared { heading: typed.as_str().into() });
            }
            choice.named.push((*field, column));
            choice.free.retain(|it| it.at != column.at);
        }
        Ok(choice)
    }

    pub(crate) fn named(&self, field: Field) -> Option<&'c TableColumn> {
        self.named.iter().find(|(it, _)| *it == field).map(|(_, column)| *column)
    }

    /// The free columns of these senses, the surest first, whatever their order in the file.
    pub(crate) fn meaning(&self, senses: &[Sense]) -> Vec<&'c TableColumn> {
        let mut found = self.free.clone();
        found.retain(|it| senses.contains(&it.meaning.sense));
        found.sort_by_cached_key(|TableColumn { meaning, heading, .. }| {
            (meaning.doubtful, meaning.rank, meaning.role, words::key(heading))
        });
        found
    }

    /// The first of `columns`, unless one that `is_rival` of it says something else in some line.
    fn sole(
        &self,
        field: Field,
        columns: &[&'c TableColumn],
        is_rival: impl Fn(&TableColumn, &TableColumn) -> bool,
    ) -> Chosen<'c> {
        let Some((first, others)) = columns.split_first() else { return Ok(None) };
        let rivals: Vec<_> = others.iter().filter(|other| is_rival(first, other)).collect();
        if rivals.is_empty() {
            return Ok(Some(first));
        }
        let mut records = self.grid.lines().flatten();
        match records.find_map(|record| rivals.iter().find(|it| first.differs(it, &record))) {
            Some(second) if first.is(Sense::Currency) => Err(self.two_currencies(first, second)),
            Some(second) => Err(twice(field, first, second)),
            None => Ok(Some(first)),
        }
    }

    fn differ(&self, one: &TableColumn, other: &TableColumn) -> bool {
        self.grid.any(|record| one.differs(other, record))
    }

    /// A party's main column, and then those that give other names for it.
    pub(crate) fn party(&self, field: Field, sense: Sense) -> Result<Vec<&'c TableColumn>, Cause> {
        if self.options.settles(field) {
            return Ok(self.named(field).into_iter().collect());
        }
        let mut columns = self.meaning(&[sense]);
        if field == Field::From {
            // A `Source` is as often a system's name as a payer's.
            let is_account =
                |at| self.grid.any(|record| self.options.party(record.text(at)).is_some());
            columns.retain(|it| it.meaning.rank != 5 || is_account(it.at));
        }
        // An empty payer issues, but an empty payee is nobody.
        if field == Field::To && columns.iter().any(|it| it.cells.filled > 0) {
            columns.retain(|it| it.cells.filled > 0);
        }
        let standing = |it: &TableColumn| (it.meaning.rank, it.meaning.role);
        let Some(main) = self.sole(field, &columns, |a, b| {
            standing(a) == standing(b) && a.meaning.role != Role::Account
        })?
        else {
            return Ok(Vec::new());
        };
        // A supplier or a bank beside the payee is somebody else.
        let is_another_name = |it: &TableColumn| match it.meaning.role {
            Role::Bank => false,
            Role::Account => it.meaning.rank <= main.meaning.rank.max(4),
            _ => !matches!(it.meaning.rank, 5..=7 | 9),
        };
        columns.retain(|it| it.at == main.at || is_another_name(it));
        Ok(columns)
    }

    /// The column of the reference.
    pub(crate) fn reference(&self) -> Chosen<'c> {
        if self.options.settles(Field::Reference) {
            return Ok(self.named(Field::Reference));
        }
        let columns = self.meaning(&[Sense::Reference, Sense::Invoice]);
        self.sole(Field::Reference, &columns, |a, b| a.meaning.rank + b.meaning.rank == 0)
    }

    /// The column of UETRs, which come before any other id.
    pub(crate) fn uetr(&self) -> Option<&'c TableColumn> {
        let columns =
            self.meaning(&[Sense::Id]).into_iter().filter(|_| !self.options.settles(Field::Id));
        columns.into_iter().find(|it| words::keys(&it.heading).iter().any(|key| key == "uetr"))
    }

    /// The column of the end-to-end id. A bare `id` is one only beside this project's own `to`:
    /// elsewhere it may be an employee's, which comes again each month.
    pub(crate) fn id(&self, payee: &TableColumn) -> Chosen<'c> {
        if self.options.settles(Field::Id) {
            return Ok(self.named(Field::Id));
        }
        let mut columns = self.meaning(&[Sense::Id]);
        columns.retain(|it| match it.meaning.rank {
            0 | 1 => true,
            rank => {
                !it.cells.are_line_numbers() && (rank == 2 || words::key(&payee.heading) == "to")
            }
        });
        self.sole(Field::Id, &columns, |a, b| a.meaning.rank + b.meaning.rank == 0)
    }

    /// The columns of the asset and of the amount. They are chosen together, since a trade has a
    /// quantity of one asset and a sum of another.
    pub(crate) fn money(&self) -> Result<(Option<&'c TableColumn>, &'c TableColumn), Cause> {
        let missing = || Cause::MissingColumn { column: Field::Amount };
        let quantities = self.figures(&[Sense::Quantity]);
        let asset = match self.options.settles(Field::Asset) {
            true => self.named(Field::Asset),
            false => self.asset(quantities.first().copied())?,
        };
        let amount = match self.options.settles(Field::Amount) {
            true => self.named(Field::Amount),
            false => self.amount(asset, &quantities)?,
        };
        let amount = amount.ok_or_else(missing)?;
        if amount.meaning.scaled && !self.options.is_drafting {
            return Err(Cause::Scaled { heading: amount.heading.as_str().into() });
        }
        Ok((asset, amount))
    }

    /// Whether several columns could be the asset's.
    pub(crate) fn asset_is_open(&self) -> bool {
        let quantity = self.figures(&[Sense::Quantity]).first().copied();
        !self.options.settles(Field::Asset) && self.asset(quantity).is_err()
    }

    /// The column of the currency, where a payout service gives one for each side of a payment.
    /// Its `Amount currency` only says which side counts. `None` if the table is not of that kind.
    fn currency_of_both_sides(&self) -> Option<Chosen<'c>> {
        let mut columns = self.meaning(&[Sense::Currency]);
        let names_an_asset =
            |at| self.grid.any(|it| self.options.known_asset(it.text(at)).is_some());
        columns.retain(|it| it.cells.filled > 0);
        columns
            .retain(|it| it.holds_currencies() || !it.meaning.composite || names_an_asset(it.at));
        let [first, others @ ..] = &columns[..] else { return None };
        let are_sides = columns.iter().all(|it| it.holds_currencies() && it.meaning.doubtful);
        (are_sides && !others.is_empty()).then(|| {
            match others.iter().find(|it| self.differ(first, it)) {
                Some(second) => Err(self.two_currencies(first, second)),
                None => Ok(Some(*first)),
            }
        })
    }

    /// Whether neither the caller nor any other column names the asset.
    fn may_lack_an_asset(&self) -> bool {
        self.options.asset.is_none() && self.meaning(&[Sense::Asset, Sense::Instrument]).is_empty()
    }

    /// To choose between two currencies is only safe where each has a sum of its own.
    fn two_currencies(&self, first: &TableColumn, second: &TableColumn) -> Cause {
        match self.figures(&[Sense::Amount]).len() {
            2.. => twice(Field::Asset, first, second),
            _ => {
                let [first, second] = [first, second].map(|it| it.heading.as_str().into());
                Objection::Currencies { first, second }.into()
            }
        }
    }

    /// The columns of these senses that hold an amount somewhere.
    fn figures(&self, senses: &[Sense]) -> Vec<&'c TableColumn> {
        self.meaning(senses).into_iter().filter(|it| it.cells.amounts > 0).collect()
    }

    fn asset(&self, quantity: Option<&TableColumn>) -> Chosen<'c> {
        let best = |sense| {
            let mut columns = self.meaning(&[sense]);
            columns.retain(|it| it.cells.filled > 0);
            let best = self.sole(Field::Asset, &columns, |a, b| {
                let is_plain = b.meaning.role == Role::Plain && !b.meaning.doubtful;
                a.meaning.rank == b.meaning.rank || (sense == Sense::Currency && is_plain)
            });
            best.map(|it| it.filter(|it| !it.meaning.doubtful))
        };
        let currency = match best(Sense::Currency) {
            Err(open) => self.currency_of_both_sides().unwrap_or(Err(open))?,
            Ok(None) if self.may_lack_an_asset() => {
                self.currency_of_both_sides().and_then(Result::ok).flatten()
            }
            Ok(currency) => currency,
        };
        let thing = match best(Sense::Asset)? {
            None if currency.is_some() && quantity.is_none() => {
                best(Sense::Instrument).ok().flatten()
            }
            None => best(Sense::Instrument)?,
            asset => asset,
        };
        let (Some(currency), Some(thing)) = (currency, thing) else {
            let empty = self.meaning(&[Sense::Asset, Sense::Currency, Sense::Instrument]);
            return Ok(currency.or(thing).or(empty.into_iter().find(|it| it.cells.filled == 0)));
        };
        let is_held =
            || self.grid.any(|record| self.options.known_asset(record.text(thing.at)).is_some());
        match (self.named(Field::Amount), quantity) {
            _ if !self.differ(currency, thing) => Ok(Some(currency)),
            (Some(amount), _) if amount.is(Sense::Quantity) => Ok(Some(thing)),
            (Some(amount), Some(_)) if amount.is(Sense::Amount) => Ok(Some(currency)),
            (_, Some(quantity))
                if quantity.meaning.rank.max(thing.meaning.rank) == LOOSE
                    && thing.meaning.rank > 0
                    && !self.figures(&[Sense::Amount]).is_empty()
                    && !is_held() =>
            {
                Ok(Some(currency))
            }
            (_, Some(quantity)) => Err(trade(quantity, &currency.heading)),
            _ if thing.meaning.rank == 0 || is_held() => Err(twice(Field::Asset, thing, currency)),
            _ => Ok(Some(currency)),
        }
    }

    fn amount(&self, asset: Option<&TableColumn>, quantities: &[&'c TableColumn]) -> Chosen<'c> {
        let mut sums = self.figures(&[Sense::Amount, Sense::Value]);
        // Beside `Amount` and `Currency`, an `Amount (EUR)` is what it comes to in the books.
        let is_plain = |it: &&TableColumn| it.meaning.rank == 0 && it.meaning.unit.is_none();
        if asset.is_some() && sums.iter().any(is_plain) {
            sums.retain(|it| it.meaning.unit.is_none());
        }
        if sums.first().is_some_and(|it| it.meaning.rank == 0) {
            sums.retain(|it| !it.is(Sense::Value) && !it.meaning.scaled);
        }
        if sums.is_empty() {
            sums = self.figures(&[Sense::Debit]);
        }
        let has_price = !self.figures(&[Sense::Price]).is_empty();
        let is_money = match asset {
            Some(it) if it.is(Sense::Currency) => true,
            Some(it) => it.cells.currencies == it.cells.filled && !has_price,
            None => self
                .options
                .asset
                .as_ref()
                .is_none_or(|it| words::currencies(it.as_str()).is_some()),
        };
        let is_security = self.named(Field::Asset).is_some_and(|it| it.is(Sense::Instrument));
        let columns = match (&sums[..], quantities) {
            // No cell is an amount, which the first line's refusal will say.
            ([], []) => {
                let all = [Sense::Amount, Sense::Value, Sense::Quantity, Sense::Debit];
                self.meaning(&all).into_iter().take(1).collect()
            }
            ([], [quantity, ..])
                if is_money && (has_price || self.has_another_leg(quantity, asset)) =>
            {
                return Err(trade(quantity, asset.map_or("money", |it| &it.heading)));
            }
            (_, [_, ..]) if sums.is_empty() || is_security => quantities.to_vec(),
            (_, [_, ..]) if !is_money => [quantities, &sums].concat(),
            _ => sums,
        };
        let Some(amount) = self.sole(Field::Amount, &columns, |_, _| true)? else {
            return Ok(None);
        };

        // `Value` may be a value date as a spreadsheet counts it, beside a sum under a strange name.
        let is_dates = amount.is(Sense::Value) && amount.cells.serials == amount.cells.filled;
        let mut strange = self.figures(&[Sense::Unknown, Sense::Debit]);
        strange.retain(|it| it.at != amount.at && it.cells.amounts == it.cells.filled);
        let quantity = || (!is_money).then(|| self.quantity_that_costs(amount)).flatten();
        if let Some(other) = strange.first().copied().filter(|_| is_dates).or_else(quantity) {
            return Err(twice(Field::Amount, amount, other));
        }
        match asset.filter(|it| it.is(Sense::Instrument) && !is_money) {
            Some(security) if amount.is(Sense::Amount) && amount.meaning.composite => {
                Err(trade(amount, &security.heading))
            }
            _ => Ok(Some(amount).filter(|it| !it.meaning.doubtful)),
        }
    }

    /// Whether a table with a quantity and a currency shows a trade's other leg under a strange
    /// heading: a sum with decimals, or an asset that is no currency.
    fn has_another_leg(&self, quantity: &TableColumn, currency: Option<&TableColumn>) -> bool {
        let others = self.free.iter().filter(|it| currency.is_none_or(|other| other.at != it.at));
        let others: Vec<_> = others.filter(|it| !it.is(Sense::From) && !it.is(Sense::To)).collect();
        let is_sum = |it: &&&TableColumn| {
            it.is(Sense::Unknown) && it.cells.fractions > 0 && it.cells.amounts == it.cells.filled
        };
        let is_security = |text: &str| {
            self.options.known_asset(text).is_some() && words::currencies(text).is_none()
        };
        let names_one = |record: &Record| {
            let mut cells = record.filled().filter(|(_, text)| is_security(text));
            cells.any(|(at, _)| others.binary_search_by_key(&at, |it| it.at).is_ok())
        };
        // A `Cost` is more than a whole quantity, where a fee is less.
        let costs_more = |record: Record| {
            let size = |column: &TableColumn| number::sizes(record.text(column.at)).next();
            let mut asides = others.iter().filter(|it| it.is(Sense::Aside));
            asides.any(|it| record.text(it.at).contains(['.', ',']) && size(it) > size(quantity))
        };
        let is_whole = quantity.cells.fractions == 0;
        others.iter().any(is_sum)
            || (is_whole && self.grid.lines().flatten().next().is_some_and(costs_more))
            || self.grid.any(names_one)
    }

    /// A column that, under whatever heading, comes to about `sum` at a line's price, or at a price in
    /// hundredths, as a bond's is.
    fn quantity_that_costs(&self, sum: &TableColumn) -> Option<&'c TableColumn> {
        let price = self.figures(&[Sense::Price]).first()?.at;
        self.grid.lines().flatten().take(SAMPLE_LINES).find_map(|record| {
            let sizes = |at| number::sizes(record.text(at));
            let is_sum = |cost: f64| sizes(sum.at).any(|it| (it - cost).abs() < it / 20.0);
            self.free.iter().copied().filter(|it| it.at != price).find(|quantity| {
                let costs = sizes(quantity.at).flat_map(|it| sizes(price).map(move |at| it * at));
                costs.flat_map(|it| [it, it / 100.0]).any(is_sum) && sum.differs(quantity, &record)
            })
        })
    }
}

fn twice(column: Field, first: &TableColumn, second: &TableColumn) -> Cause {
    let mut pair = [first, second];
    pair.sort_by_key(|it| it.at);
    let are_alike = first.heading == second.heading;
    let [first, second] = pair.map(|it| match are_alike {
        true => format!("#{}", it.at + 1).as_str().into(),
        false => it.heading.as_str().into(),
    });
    Cause::ColumnTwice { column, first, second }
}

fn trade(amount: &TableColumn, asset: &str) -> Cause {
    Cause::Trade { amount: amount.heading.as_str().into(), asset: asset.into() }
}
