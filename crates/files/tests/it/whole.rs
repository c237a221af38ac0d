//! Files are read within a limit, and written whole or not at all.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use pqtadl_files::{self as files, Draft, Error, Existing};

#[test]
fn a_source_without_an_end_stops_at_the_limit() {
    let error = files::read(Path::new("/dev/zero"), 4096).unwrap_err();
    assert!(matches!(error, Error::TooLarge { limit: 4096, .. }), "{error}");
}

#[test]
fn a_huge_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 40).unwrap();
    assert!(matches!(files::read(file.path(), 1 << 39), Err(Error::TooLarge { .. })));
}

#[test]
fn an_unfinished_draft_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("swap");
    fs::write(&path, "old").unwrap();
    Draft::new(&path, Existing::Replace).unwrap().write_all(b"new").unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_file_that_appears_meanwhile_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("swap");
    let draft = Draft::new(&path, Existing::Keep).unwrap();
    fs::write(&path, "theirs").unwrap();
    assert!(matches!(draft.finish_with(b"ours"), Err(Error::Exists { .. })));
    assert_eq!(fs::read(&path).unwrap(), b"theirs");
}

#[test]
fn replacing_keeps_links_and_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let (target, link) = (folder.path().join("swap"), folder.path().join("link"));
    fs::write(&target, "old").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&target, &link).unwrap();
    files::write(&link, b"new", Existing::Replace).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&target).unwrap(), b"new");
    assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn only_regular_files_are_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let error = files::write(folder.path(), b"new", Existing::Replace).unwrap_err();
    assert!(error.to_string().contains("not a regular file"), "{error}");
}
