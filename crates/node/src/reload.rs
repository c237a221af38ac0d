//! What a running node reads again when it gets SIGHUP: its peers, its tokens and its certificate.

use tokio::sync::watch;
use tracing::info;

use crate::{
    api::{Certificate, Tokens},
    folder::Folder,
    health::Alarm,
    network::Contacts,
    settings::Settings,
};

pub(crate) struct Reloadable<'a> {
    pub(crate) folder: &'a Folder,
    /// The settings with which the node started.
    pub(crate) started: &'a Settings,
    pub(crate) contacts: watch::Sender<Contacts>,
    pub(crate) tokens: Tokens,
    pub(crate) certificate: Option<Certificate>,
    /// Raised while `node.toml` says something that the node has not taken up.
    pub(crate) unread: Alarm,
}

impl Reloadable<'_> {
    pub(crate) fn reload(&self) {
        let faults = match Settings::load(&self.folder.settings()) {
            Ok(settings) => self.take_up(&settings),
            Err(error) => vec![format!("keeps its peers, tokens and certificate: {error}")],
        };
        if faults.is_empty() {
            info!(
                "got SIGHUP, and read the peers, the tokens and the certificate in node.toml again"
            );
            self.unread.clear();
        } else {
            self.unread.raise(format_args!("got SIGHUP, and {}", faults.join("; it also ")));
        }
    }

    /// Returns what failed. Each part is read by itself, so that a bad certificate or a peer's
    /// missing key cannot keep a token from being revoked.
    fn take_up(&self, settings: &Settings) -> Vec<String> {
        let peers = self.folder.contacts(settings).map(|it| drop(self.contacts.send_replace(it)));
        let tokens = self.tokens.reload(&settings.api);
        let tls = self.certificate.as_ref().zip(settings.api.tls.as_ref());
        let certificate = tls.map_or(Ok(()), |(certificate, tls)| certificate.reload(tls));
        let parts = [("peers", peers), ("tokens", tokens), ("certificate", certificate)];
        let kept = parts
            .into_iter()
            .filter_map(|(part, outcome)| Some(format!("keeps its {part}: {}", outcome.err()?)));
        let fixed = self.started.needs_restart_for(settings);
        kept.chain(fixed.map(|name| format!("needs a restart to change {name}"))).collect()
    }
}
