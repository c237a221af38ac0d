//! `layout`: drafts how one kind of table is read.

use pqtadl_client::files::{self, Existing};
use pqtadl_client::payment_file::draft_layout;
use pqtadl_client::report::LayoutDraft;

use crate::arguments::Layout;
use crate::failure::Result;
use crate::output::{self, text};
use crate::session::Session;
use crate::views::file::quoted;

pub(super) fn run(session: &Session, Layout { file, out, reading }: &Layout) -> Result {
    // A ledger's names make a better draft, but none is needed.
    let options = match session.client() {
        Ok(client) => reading.options()?.on_ledger(&client.snapshot()?)?,
        Err(_) => reading.options()?,
    };
    let draft = LayoutDraft::from(draft_layout(file, &options)?);
    let Some(out) = out else {
        return match session.output.json {
            true => session.output.result(&draft, []),
            false => output::stream(&draft.text),
        };
    };
    files::write(out, draft.text.as_bytes(), Existing::Keep)?;
    let mut lines = vec![format!("Wrote {}. Read it, and correct what is wrong.", out.display())];
    if !draft.undecided.is_empty() {
        lines.push(format!("It cannot be used until you decide: {}.", quoted(&draft.undecided)));
    }
    if !draft.unexplained.is_empty() {
        lines.push(format!("Check that it may ignore: {}.", quoted(&draft.unexplained)));
    }
    let [file, out] = [file, out].map(|it| text::shell_word(it));
    lines.push(format!("Then try `pqtadl pay --batch {file} --layout {out} --dry-run`."));
    session.output.result(&draft, lines)
}
