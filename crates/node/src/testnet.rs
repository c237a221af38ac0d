//! A trial network on one machine.

use std::{
    fs,
    net::{Ipv4Addr, SocketAddr},
    path::{Path, PathBuf},
};

use pqtadl_files::{Draft, Existing};
use pqtadl_store::Store;

use crate::{
    error::Error,
    folder::Folder,
    settings::{Member, Peer, Settings},
};

/// Writes the folders of `voters` nodes and of their followers, which all start from the ledger in
/// `from`, and says how to use them.
pub(crate) fn create(
    dir: &Path,
    from: &Path,
    voters: u16,
    followers: u16,
    base: u16,
) -> Result<Vec<String>, Error> {
    let nodes = voters + followers;
    base.checked_add(2 * nodes - 1).ok_or(Error::Ports { base, nodes })?;
    let port = |offset: u16| SocketAddr::from((Ipv4Addr::LOCALHOST, base + offset));
    let name = |node| format!("node{node}");
    if let Some(taken) = (0..nodes).map(|node| dir.join(name(node))).find(|path| path.exists()) {
        return Err(Error::Occupied(taken));
    }
    let ledger = Store::open(from)?;

    // The folders take their names only when they are all complete.
    fs::create_dir_all(dir).map_err(Error::at(dir))?;
    let draft =
        tempfile::Builder::new().prefix(".pqtadl-").tempdir_in(dir).map_err(Error::at(dir))?;
    let folders: Vec<_> = (0..nodes).map(|node| Folder(draft.path().join(name(node)))).collect();
    let keys = folders.iter().map(Folder::create).collect::<Result<Vec<_>, _>>()?;
    let key_file = |node| PathBuf::from(format!("members/{}.pub", name(node)));
    let members: Vec<_> = (0..voters)
        .map(|node| Member { key: key_file(node), address: port(nodes + node).to_string() })
        .collect();
    let mut founding = Draft::new(&folders[0].founding(), Existing::Keep)?;
    ledger.snapshot()?.export(&mut founding, |_, _| ())?;
    founding.finish()?;
    for (node, folder) in (0..).zip(&folders) {
        fs::create_dir(folder.0.join("members")).map_err(Error::at(&folder.0))?;
        // A voter lets every follower call. A follower lists only itself.
        let others = (voters..nodes).filter(|other| node < voters || *other == node);
        for listed in (0..voters).chain(others.clone()) {
            keys[usize::from(listed)].save(&folder.0.join(key_file(listed)))?;
        }
        let others = others.map(|other| Peer { key: key_file(other), address: None }).collect();
        let settings = Settings::new(port(nodes + node), port(node), members.clone(), others);
        settings.save(&folder.settings())?;
        if node > 0 {
            fs::copy(folders[0].founding(), folder.founding()).map_err(Error::at(&folder.0))?;
        }
    }

    let mut lines =
        vec![format!("Wrote {nodes} nodes. Start each, and give its token in PQTADL_TOKEN:")];
    for (node, draft) in (0..).zip(folders) {
        let folder = Folder(dir.join(name(node)));
        fs::rename(draft.0, &folder.0).map_err(Error::at(&folder.0))?;
        let (path, token) = (folder.0.display(), folder.token());
        lines.push(format!(
            "  pqtadl-node run {path}  # http://{}, {}{}",
            port(node),
            token.display(),
            if node < voters { "" } else { ", a follower" }
        ));
    }
    Ok(lines)
}
