//! One fuzz input as several files.

use std::path::PathBuf;
use std::sync::LazyLock;

use tempfile::TempDir;

/// ASCII's file separator.
const SEPARATOR: u8 = 0x1C;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

/// Writes the parts of `data` between separators to files. Missing parts give empty files.
pub fn files<const N: usize>(data: &[u8]) -> [PathBuf; N] {
    let mut parts = data.splitn(N, |&byte| byte == SEPARATOR);
    std::array::from_fn(|index| {
        let path = FOLDER.path().join(index.to_string());
        // Some file systems flush a file that is overwritten, but not one that is made anew.
        let _ = std::fs::remove_file(&path);
        std::fs::write(&path, parts.next().unwrap_or_default()).unwrap();
        path
    })
}
