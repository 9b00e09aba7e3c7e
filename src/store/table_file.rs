//! Writes one table file, which RocksDB then takes over whole.
//!
//! Compressing and writing the blocks costs about as much as working out what goes in them. So the entries are gathered in
//! parcels, and a file that has more than one gets a thread of its own.

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use crossbeam::channel::{Sender, bounded};
use rocksdb::{Options, SstFileWriter};

use super::codec::{put_bytes, take_bytes};
use super::{Family, Store};
use crate::base::error::Result;
use crate::base::threads::{self, Worker};

const PARCEL_BYTES: usize = 128 << 10;

/// Keys and values by turns, each after its length.
type Parcel = Vec<u8>;

fn write(options: &Options, path: &Path, parcels: impl IntoIterator<Item = Parcel>) -> Result<()> {
    let mut writer = SstFileWriter::create(options);
    writer.open(path)?;
    // RocksDB never merges files that do not overlap, so small changes would pile up as files. Deleting the empty key,
    // which is never used, makes all files overlap.
    writer.delete([])?;
    for parcel in parcels {
        let mut rest = parcel.as_slice();
        while let (Some(key), Some(value)) = (take_bytes(&mut rest), take_bytes(&mut rest)) {
            if value.is_empty() { writer.delete(key) } else { writer.put(key, value) }?;
        }
    }
    Ok(writer.finish()?)
}

/// Writes that arrive in order of key. Readers of the store see them after [`TableFile::finish`].
pub struct TableFile<'a> {
    store: &'a Store,
    family: Family,
    options: &'a Options,
    path: PathBuf,
    /// The latest entries. It is empty only before the first.
    parcel: Parcel,
    writing: Option<(Sender<Parcel>, JoinHandle<Result<()>>)>,
}

impl<'a> TableFile<'a> {
    pub(super) fn new(store: &'a Store, family: Family, options: &'a Options, path: PathBuf) -> Self {
        Self { store, family, options, path, parcel: Parcel::new(), writing: None }
    }

    /// Sets the value of a key. An empty value deletes it.
    pub fn set(&mut self, key: &[u8], value: &[u8]) -> Result<()> {
        self.store.cancel().check()?;
        if self.parcel.len() >= PARCEL_BYTES {
            self.send_parcel()?;
        }
        put_bytes(&mut self.parcel, key);
        put_bytes(&mut self.parcel, value);
        Ok(())
    }

    fn send_parcel(&mut self) -> Result<()> {
        let (sender, _) = match &mut self.writing {
            Some(started) => started,
            none => {
                let ((sender, parcels), options, path) = (bounded(4), self.options.clone(), self.path.clone());
                none.insert((sender, threads::spawn(move || write(&options, &path, parcels))?))
            }
        };
        let parcel = std::mem::replace(&mut self.parcel, Parcel::with_capacity(PARCEL_BYTES + PARCEL_BYTES / 8));
        // The thread stops early only if it has failed.
        sender.send(parcel).or_else(|_| self.end_thread())
    }

    fn end_thread(&mut self) -> Result<()> {
        let Some((sender, thread)) = self.writing.take() else { return Ok(()) };
        drop(sender);
        thread.finish()
    }

    pub fn finish(mut self) -> Result<()> {
        if self.parcel.is_empty() {
            return Ok(());
        }
        if self.writing.is_some() {
            self.send_parcel()?;
            self.end_thread()?;
        } else {
            write(self.options, &self.path, [std::mem::take(&mut self.parcel)])?;
        }
        self.store.ingest(self.family, &self.path)
    }
}

/// The folder of a failed write is about to be deleted, so nothing may go on writing there.
impl Drop for TableFile<'_> {
    fn drop(&mut self) {
        let _ = self.end_thread();
    }
}
