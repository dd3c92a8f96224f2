//! The manual against the product: its commands run, and its generated parts are current.

mod commands;
mod generated;
mod schema;

use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files of a directory, sorted.
fn files_in(directory: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = directory
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    files
}
