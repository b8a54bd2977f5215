//! How a checked program tells `vertigl check` what it found: through files in a directory that the
//! command makes and removes. Records are written as they happen, so a crash loses none.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::{Finding, Layout};

const RECORDS: &str = "records.jsonl";
/// Exists from the start if the command wants layouts and frames.
const FRAME: &str = "frame";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Record {
    /// The program made a context, so it does run on vertigl.
    Context,
    /// It has drawn from arrays.
    Draw,
    Finding(Finding),
    Layout(Layout),
}

/// RGB bytes, top row first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<u8>,
}

pub struct Journal(PathBuf);

impl Journal {
    pub fn at(directory: impl Into<PathBuf>) -> Self {
        Self(directory.into())
    }

    /// An empty journal, and its directory, which is removed when it is dropped.
    pub fn create(wants_pictures: bool) -> io::Result<(Self, TempDir)> {
        let directory = tempfile::Builder::new().prefix("vertigl-").tempdir()?;
        if wants_pictures {
            fs::write(directory.path().join(FRAME), [])?;
        }
        Ok((Self::at(directory.path()), directory))
    }

    pub fn wants_pictures(&self) -> bool {
        self.0.join(FRAME).exists()
    }

    /// One write to a file in append mode, so that several processes can share it.
    pub fn append(&self, record: &Record) -> io::Result<()> {
        let mut line = serde_json::to_vec(record)?;
        line.push(b'\n');
        File::options().create(true).append(true).open(self.0.join(RECORDS))?.write_all(&line)
    }

    /// A line that a dying process left unfinished is skipped.
    pub fn records(&self) -> Vec<Record> {
        let bytes = fs::read(self.0.join(RECORDS)).unwrap_or_default();
        bytes.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok()).collect()
    }

    pub fn save_frame(&self, frame: &Frame) -> io::Result<()> {
        let draft = self.0.join(format!("{FRAME}.{}", std::process::id()));
        let mut file = File::create(&draft)?;
        file.write_all(&frame.width.to_le_bytes())?;
        file.write_all(&frame.pixels)?;
        fs::rename(draft, self.0.join(FRAME))
    }

    pub fn frame(&self) -> Option<Frame> {
        let bytes = fs::read(self.0.join(FRAME)).ok()?;
        let (width, pixels) = bytes.split_first_chunk()?;
        let width = u32::from_le_bytes(*width);
        let height = pixels.len().checked_div(3 * width as usize)? as u32;
        Some(Frame { width, height, pixels: pixels.to_vec() })
    }
}
