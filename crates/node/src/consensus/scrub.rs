//! Reads the files that commonware keeps for the latest views, before its actors do.
//!
//! Those actors cut a file short at a damaged page and say nothing, or panic when they read it.
//! None of these files is needed for safety, given the [`VoteRecord`], and peers send the rest again.

use std::{num::NonZeroU64, path::Path};

use commonware_codec::CodecShared;
use commonware_consensus::{
    simplex::types::{Artifact, Notarization, Subject},
    types::{Epoch, Round, View},
};
use commonware_cryptography::{blake3::Digest, certificate::Verifier};
use commonware_runtime::{Error as RuntimeError, ReadOptions, Storage, Supervisor};
use commonware_storage::{
    archive::{self, Archive, MultiArchive, prunable},
    journal::segmented::variable::{self, Journal},
    metadata::{self, Metadata},
    translator::TwoCap,
};
use commonware_utils::NZU64;

use super::parts::{BUFFER, page_cache};
use crate::{
    block::Block,
    chain::FinalCertificate,
    error::{Cause, Error},
    files,
    identity::{Ballot, Committee, RecordState, VoteRecord},
    runtime::{Clocked, Runtime},
};

/// What the names of marshal's partitions start with.
pub(super) const RECENT: &str = "recent";
/// Where marshal notes the last block that was acknowledged, and the epochs that it has cached.
pub(super) const PROGRESS: &str = "recent-application-metadata";
pub(super) const EPOCHS: &str = "recent-cache-metadata";
/// Each view has its own files, so that a block leaves the disk as soon as marshal lets go of it.
pub(super) const VIEWS_PER_FILE: NonZeroU64 = NZU64!(1);
/// How many views of each archive are kept at a start. Marshal holds all their files open.
pub(super) const VIEWS_KEPT: usize = 32;
pub(super) const ARCHIVES: [&str; 5] =
    ["verified", "notarized", "certified", "notarizations", "finalizations"];

pub(super) fn journal_name(epoch: Epoch) -> String {
    if epoch == Epoch::zero() { "simplex".into() } else { format!("simplex-{epoch}") }
}

/// Removes a partition, also one that the runtime can no longer list.
pub(super) async fn discard<E: Runtime>(
    context: &Clocked<E>,
    folder: &Path,
    partition: &str,
) -> Result<(), Error> {
    match context.remove(partition, None).await {
        Ok(()) | Err(RuntimeError::PartitionMissing(_)) => Ok(()),
        Err(_) => files::remove_folder(&folder.join(partition)),
    }
}

/// The names of a partition's files, and their lengths if they can be opened.
async fn lengths<E: Runtime>(
    context: &Clocked<E>,
    partition: &str,
) -> Result<Vec<(Vec<u8>, Option<u64>)>, RuntimeError> {
    let mut names = match context.scan(partition).await {
        Err(RuntimeError::PartitionMissing(_)) => Vec::new(),
        names => names?,
    };
    names.sort();
    let mut lengths = Vec::new();
    for name in names {
        let length = context.open(partition, &name).await.ok().map(|(_, length)| length);
        lengths.push((name, length));
    }
    Ok(lengths)
}

/// Whether a failure lies with the machine, so that nothing must be thrown away for it.
fn is_passing(mut error: &(dyn std::error::Error + 'static)) -> bool {
    loop {
        // The wrapping errors do not all give their source, so this also goes by their words.
        if error.to_string().contains("os error") {
            return true;
        }
        let Some(source) = error.source() else { return false };
        error = source;
    }
}

fn unless_passing(error: Cause, path: &Path) -> Result<Cause, Error> {
    if is_passing(&*error) { Err(Error::at(path)(std::io::Error::other(error))) } else { Ok(error) }
}

/// This node's votes in a journal, and the last view that the journal knows to be final.
async fn replay<E: Runtime>(
    context: Clocked<E>,
    partition: String,
    votes: &mut Vec<(Round, Ballot)>,
) -> Result<View, Cause> {
    let config = variable::Config {
        partition,
        compression: None,
        codec_config: Committee::certificate_codec_config_unbounded(),
        page_cache: page_cache(),
        write_buffer: BUFFER,
    };
    let journal = Journal::<_, Artifact<Committee, Digest>>::init(context, config).await?;
    let mut replay = journal.replay(0, 0, BUFFER, ReadOptions::default()).await?;
    let mut last_final = View::zero();
    while let Some(item) = replay.next().await {
        let (.., artifact) = item?;
        let subject = match &artifact {
            Artifact::Notarize(vote) => Subject::Notarize { proposal: &vote.proposal },
            Artifact::Nullify(vote) => Subject::Nullify { round: vote.round },
            Artifact::Finalize(vote) => Subject::Finalize { proposal: &vote.proposal },
            Artifact::Finalization(certificate) => {
                last_final = last_final.max(certificate.round().view());
                continue;
            }
            _ => continue,
        };
        votes.push(Ballot::on(&subject));
    }
    replay.finish()?.sync_all().await?;
    Ok(last_final)
}

/// Makes simplex's journal readable, and the record of votes cover it. `floor` is the last view of
/// `epoch` that is known to be final. Returns what was wrong.
pub(super) async fn journal<E: Runtime>(
    context: &Clocked<E>,
    folder: &Path,
    floor: Round,
    record: &VoteRecord,
) -> Result<Vec<String>, Error> {
    let (epoch, found) = (floor.epoch(), record.found());
    let (name, mut votes, mut repairs) = (journal_name(epoch), Vec::new(), Vec::new());
    let before = lengths(context, &name).await.unwrap_or_default();
    if found == RecordState::Damaged {
        if before.is_empty() {
            return Err(Error::Votes(record.path().into()));
        }
        repairs.push("the file `votes` is damaged, and is written anew from the journal".into());
    }
    let last_final = match replay(context.child("journal"), name.clone(), &mut votes).await {
        Ok(view) => view.max(floor.view()),
        Err(error) => {
            let error = unless_passing(error, &folder.join(&name))?;
            repairs.push(format!("consensus/{name} is damaged, and is started anew: {error}"));
            let all = rounds(epoch, before.iter());
            record.reconcile(&votes, &all, floor)?;
            discard(context, folder, &name).await?;
            return Ok(repairs);
        }
    };
    let after = lengths(context, &name).await.unwrap_or_default();
    let cut = rounds(epoch, before.iter().filter(|file| !after.contains(file)));
    let mut lacking = record.reconcile(&votes, &cut, Round::new(epoch, last_final.next()))?;
    lacking.extend(cut);
    if let Some(last) = lacking.iter().max() {
        repairs.push(format!(
            "consensus/{name} is damaged or was cut short at view {}; the file `votes` keeps this node from contradicting a vote that is lost there",
            last.view()
        ));
    }
    Ok(repairs)
}

/// A journal's file is named for its view.
fn rounds<'a>(epoch: Epoch, files: impl Iterator<Item = &'a (Vec<u8>, Option<u64>)>) -> Vec<Round> {
    let views = files.filter_map(|(name, _)| name[..].try_into().ok()).map(u64::from_be_bytes);
    views.map(|view| Round::new(epoch, View::new(view))).collect()
}

/// The names of one of marshal's archives.
pub(super) fn cache_partitions(prefix: &str, epoch: Epoch, archive: &str) -> [String; 3] {
    ["metadata", "key", "value"]
        .map(|kind| format!("{prefix}-cache-cache-{epoch}-{archive}-{kind}"))
}

/// Opens one of commonware's archives, by the names of its metadata, its keys and its values.
pub(super) async fn open_archive<E: Runtime, V: CodecShared>(
    context: Clocked<E>,
    [metadata_partition, key_partition, value_partition]: [String; 3],
    items_per_section: NonZeroU64,
    codec_config: V::Cfg,
) -> Result<prunable::Archive<TwoCap, Clocked<E>, Digest, V>, archive::Error> {
    let config = prunable::Config {
        translator: TwoCap,
        metadata_partition,
        key_partition,
        value_partition,
        key_page_cache: page_cache(),
        compression: None,
        codec_config,
        items_per_section,
        key_write_buffer: BUFFER,
        value_write_buffer: BUFFER,
        replay_buffer: BUFFER,
    };
    prunable::Archive::init(context, config).await
}

async fn read_through<E: Runtime, V: CodecShared>(
    context: Clocked<E>,
    partitions: [String; 3],
    config: V::Cfg,
) -> Result<(), Cause> {
    let archive = open_archive::<E, V>(context, partitions, VIEWS_PER_FILE, config).await?;
    for index in Vec::from_iter(archive.ranges()).into_iter().flat_map(|(from, to)| from..=to) {
        archive.get_all(index).await?;
    }
    Ok(archive.sync().await.map(drop)?)
}

/// Drops all but the newest views of an archive. A node that lagged without a bound may have left
/// more files than a process can open, and its peers have those blocks.
async fn trim<E: Runtime>(
    context: &Clocked<E>,
    folder: &Path,
    [markers, keys, values]: &[String; 3],
) -> Result<(), Error> {
    // A file's name is its view, in big-endian bytes.
    let mut views = context.scan(keys).await.unwrap_or_default();
    views.sort();
    let Some(last_dropped) = views.iter().nth_back(VIEWS_KEPT) else { return Ok(()) };
    // The archive takes a marker without its file for damage, and makes missing markers anew.
    discard(context, folder, markers).await?;
    for partition in [values, keys] {
        let names = context.scan(partition).await.unwrap_or_default();
        for name in names.iter().filter(|name| *name <= last_dropped) {
            let removed = context.remove(partition, Some(name)).await;
            removed.map_err(std::io::Error::other).map_err(Error::at(&folder.join(partition)))?;
        }
    }
    Ok(())
}

/// The first and the last epoch of which marshal may have an archive.
pub(super) async fn cached_epochs<E: Runtime>(
    context: Clocked<E>,
) -> Result<Option<(Epoch, Epoch)>, metadata::Error> {
    let config = metadata::Config { partition: EPOCHS.into(), codec_config: ((), ()) };
    Ok(Metadata::<_, u8, (Epoch, Epoch)>::init(context, config).await?.get(&0).copied())
}

/// Makes marshal's cache readable, and forgets how far marshal had come: the chain knows that.
/// Returns what was wrong.
pub(super) async fn cache<E: Runtime>(
    context: &Clocked<E>,
    folder: &Path,
    present: Epoch,
) -> Result<Vec<String>, Error> {
    discard(context, folder, PROGRESS).await?;
    let (name, mut repairs) = (EPOCHS, Vec::new());
    let (first, last) = match cached_epochs(context.child("span")).await {
        Ok(Some((first, last))) if first <= present => (first, last.max(present)),
        // The chain has been cut back, and marshal would ignore the epochs that it has passed.
        unfit => {
            if let Err(error) = unfit {
                let error = unless_passing(error.into(), &folder.join(name))?;
                repairs.push(format!("consensus/{name} is damaged, and is started anew: {error}"));
            }
            discard(context, folder, name).await?;
            (Epoch::zero(), present)
        }
    };
    for epoch in (first.get()..=last.get()).map(Epoch::new) {
        for archive in ARCHIVES {
            let partitions = cache_partitions(RECENT, epoch, archive);
            if lengths(context, &partitions[0]).await.is_ok_and(|files| files.is_empty())
                && lengths(context, &partitions[1]).await.is_ok_and(|files| files.is_empty())
            {
                continue;
            }
            trim(context, folder, &partitions).await?;
            let child = context.child(archive).with_attribute("epoch", epoch);
            let (names, any) =
                (partitions.clone(), Committee::certificate_codec_config_unbounded());
            let read = match archive {
                "notarizations" => {
                    read_through::<E, Notarization<Committee, Digest>>(child, names, any).await
                }
                "finalizations" => read_through::<E, FinalCertificate>(child, names, any).await,
                _ => read_through::<E, Block>(child, names, ()).await,
            };
            if let Err(error) = read {
                let name = &partitions[2];
                let error = unless_passing(error, &folder.join(name))?;
                repairs.push(format!("consensus/{name} is damaged, and is started anew: {error}"));
                for partition in &partitions {
                    discard(context, folder, partition).await?;
                }
            }
        }
    }
    Ok(repairs)
}
