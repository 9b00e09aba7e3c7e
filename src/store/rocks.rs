//! One RocksDB instance. Every write is a sorted table file that is ingested, so there is no log and no memtable.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fs, io};

use rocksdb::{
    BlockBasedIndexType, BlockBasedOptions, BoundColumnFamily, ColumnFamilyDescriptor, DBCompactionStyle,
    DBCompressionType, DBPinnableSlice, DBWithThreadMode, ErrorKind, IngestExternalFileOptions, LogLevel,
    MultiThreaded, Options, ReadOptions, WaitForCompactOptions,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::codec;
use super::entries::Entries;
use super::table_file::TableFile;
use crate::base::cancel::Cancel;
use crate::base::error::{During, Error, Result};

/// A process may hold two generations and their annexes, and must stay within 256 descriptors.
const OPEN_FILES: i32 = 56;
/// How many changes pile up in a column family before the small ones are merged.
const SORTED_RUNS: i32 = 5;

/// In this mode, a column family can be added while others are in use.
type Rocks = DBWithThreadMode<MultiThreaded>;

/// The column families.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// RocksDB's own default family: the metadata of a generation, or the whole content of an annex.
    Default,
    Terms,
    TermIds,
    Statements,
    Texts,
    Sources,
    Names,
    Entities,
    Ascending,
    Core,
    Descending,
    Fdix,
    Roix,
    Phix,
    Occurrences,
    OccurrenceCounts,
}

impl Family {
    pub const ALL: &[Self] = &[
        Self::Default,
        Self::Terms,
        Self::TermIds,
        Self::Statements,
        Self::Texts,
        Self::Sources,
        Self::Names,
        Self::Entities,
        Self::Ascending,
        Self::Core,
        Self::Descending,
        Self::Fdix,
        Self::Roix,
        Self::Phix,
        Self::Occurrences,
        Self::OccurrenceCounts,
    ];
    /// Those that every database has. They are all that format version 1 has.
    pub const BASIC: &[Self] = Self::ALL.split_at(14).0;
    /// Those that a database gains with its first occurrence, which makes it one of version 2.
    pub const OF_OCCURRENCES: &[Self] = Self::ALL.split_at(14).1;

    pub fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Terms => "terms",
            Self::TermIds => "term_ids",
            Self::Statements => "statements",
            Self::Texts => "texts",
            Self::Sources => "sources",
            Self::Names => "names",
            Self::Entities => "entities",
            Self::Ascending => "path_ascending",
            Self::Core => "path_core",
            Self::Descending => "path_descending",
            Self::Fdix => "fdix",
            Self::Roix => "roix",
            Self::Phix => "phix",
            Self::Occurrences => "occurrences",
            Self::OccurrenceCounts => "occurrence_counts",
        }
    }

    /// Hashes and delta-coded ids do not compress.
    fn compression(self) -> DBCompressionType {
        match self {
            Self::TermIds | Self::Core | Self::Ascending | Self::Descending => DBCompressionType::None,
            _ => DBCompressionType::Lz4,
        }
    }
}

/// RocksDB's cache of file blocks, shared by the stores of one database.
#[derive(Clone)]
pub struct BlockCache(rocksdb::Cache);

impl BlockCache {
    pub fn new(bytes: usize) -> Self {
        Self(rocksdb::Cache::new_lru_cache(bytes))
    }
}

impl From<rocksdb::Error> for Error {
    fn from(error: rocksdb::Error) -> Self {
        match error.kind() {
            ErrorKind::Corruption => Self::Damaged(error.into_string()),
            _ => Self::io("use the database's files", io::Error::other(error.into_string())),
        }
    }
}

fn options(cache: &BlockCache, compression: DBCompressionType) -> Options {
    let mut table = BlockBasedOptions::default();
    table.set_block_cache(&cache.0);
    table.set_format_version(6);
    // A partitioned index is read piece by piece, so opening costs the same at any size.
    table.set_index_type(BlockBasedIndexType::TwoLevelIndexSearch);
    table.set_cache_index_and_filter_blocks(true);
    table.set_pin_top_level_index_and_filter(true);

    let mut options = Options::default();
    options.set_block_based_table_factory(&table);
    options.set_compression_type(compression);
    // Size-tiered merging never rewrites the bulk of the data for the sake of a small change.
    options.set_compaction_style(DBCompactionStyle::Universal);
    options.set_level_zero_file_num_compaction_trigger(SORTED_RUNS);
    options.set_target_file_size_base(1 << 30);
    options.set_periodic_compaction_seconds(0);
    options.set_ttl(0);
    // Every file would otherwise carry the name of the machine that wrote it.
    options.get_options_from_string("db_host_id=").unwrap_or(options)
}

pub struct Store {
    db: Rocks,
    path: PathBuf,
    /// The options of each family that it has or may gain.
    families: Vec<(Family, Options)>,
    files_written: AtomicU64,
    /// Whether the file system has hard links, which is how RocksDB takes over a file without copying it.
    has_links: bool,
    /// Stops the writing of a draft. Table files and sorters look at it, so no loop of a write needs to.
    cancel: Cancel,
}

/// Whether a store may be written, and what stops the writing.
#[derive(Clone, Copy)]
pub(super) enum Access<'a> {
    Read,
    Write(&'a Cancel),
}

/// Tries to link a file of the store in `folder`. RocksDB's own fall-back to copying misses the error that exFAT and
/// vfat give.
fn has_links(folder: &Path) -> bool {
    let probe = folder.join("link-probe");
    fs::hard_link(folder.join("CURRENT"), &probe).and_then(|()| fs::remove_file(&probe)).is_ok()
}

impl Store {
    pub(super) fn open(path: &Path, families: &[Family], cache: &BlockCache, access: Access<'_>) -> Result<Self> {
        let (writable, cancel) = match access {
            Access::Read => (false, Cancel::new()),
            Access::Write(cancel) => (true, cancel.clone()),
        };
        let possible = if writable { Family::ALL } else { families };
        let (present, families): (_, Vec<_>) =
            (families, possible.iter().map(|&family| (family, options(cache, family.compression()))).collect());
        let mut general = options(cache, DBCompressionType::None);
        general.create_if_missing(writable);
        general.create_missing_column_families(writable);
        general.set_max_open_files(OPEN_FILES);
        general.set_table_cache_num_shard_bits(0);
        general.set_max_file_opening_threads(1);
        // The system then reads ahead of a scan, and still reads no more than it must for a lookup.
        general.set_advise_random_on_open(false);
        general.set_skip_stats_update_on_db_open(true);
        general.set_stats_dump_period_sec(0);
        general.set_stats_persist_period_sec(0);
        general.set_manifest_preallocation_size(0);
        general.set_info_logger(rocksdb::InfoLogger::new_callback_logger(LogLevel::Header, |_, _| {}));
        let descriptors = families
            .iter()
            .filter(|(family, _)| present.contains(family))
            .map(|(family, options)| ColumnFamilyDescriptor::new(family.name(), options.clone()));
        let db = if writable {
            Rocks::open_cf_descriptors(&general, path, descriptors)?
        } else {
            Rocks::open_cf_descriptors_read_only(&general, path, descriptors, false)?
        };
        let has_links = writable && has_links(path);
        Ok(Self { db, path: path.to_owned(), families, files_written: AtomicU64::new(0), has_links, cancel })
    }

    /// Lets pending merges finish, and closes the files.
    pub(super) fn close(self) -> Result<()> {
        Ok(self.db.wait_for_compact(&WaitForCompactOptions::default())?)
    }

    /// The folder of the store. A writer puts its temporary files there too.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    pub fn has(&self, family: Family) -> bool {
        self.db.cf_handle(family.name()).is_some()
    }

    /// The version of the storage format that it is in.
    pub fn version(&self) -> u32 {
        if self.has(Family::Occurrences) { 2 } else { 1 }
    }

    /// Gives a draft those of `families` that it lacks.
    pub fn add_families(&self, families: &[Family]) -> Result<()> {
        let mut lacking = families.iter().filter(|&&family| !self.has(family));
        lacking.try_for_each(|&family| Ok(self.db.create_cf(family.name(), self.options(family)?)?))
    }

    fn options(&self, family: Family) -> Result<&Options> {
        self.families
            .iter()
            .find(|(known, _)| *known == family)
            .map(|(_, options)| options)
            .ok_or_else(|| missing(family))
    }

    fn handle(&self, family: Family) -> Result<Arc<BoundColumnFamily<'_>>> {
        self.db.cf_handle(family.name()).ok_or_else(|| missing(family))
    }

    pub fn get(&self, family: Family, key: &[u8]) -> Result<Option<impl AsRef<[u8]> + use<'_>>> {
        let value: Option<DBPinnableSlice<'_>> = self.db.get_pinned_cf(&self.handle(family)?, key)?;
        Ok(value)
    }

    /// Reads a bincode value. An absent one is the default.
    pub fn read<T: DeserializeOwned + Default>(&self, family: Family, key: &[u8]) -> Result<T> {
        self.get(family, key)?.map_or_else(|| Ok(T::default()), |bytes| codec::decode(bytes.as_ref()))
    }

    pub(super) fn entries(&self, family: Family) -> Result<Entries<'_>> {
        Ok(Entries::new(self.db.raw_iterator_cf(&self.handle(family)?)))
    }

    /// Entries for one pass in order of key. What it reads stays out of the cache, where it would only push out other blocks.
    pub fn entries_for_one_pass(&self, family: Family) -> Result<Entries<'_>> {
        let mut options = ReadOptions::default();
        options.fill_cache(false);
        Ok(Entries::new(self.db.raw_iterator_cf_opt(&self.handle(family)?, options)))
    }

    /// Visits the keys that start with `prefix`, in order, while `visit` returns true.
    pub fn scan(
        &self,
        family: Family,
        prefix: &[u8],
        mut visit: impl FnMut(&[u8], &[u8]) -> Result<bool>,
    ) -> Result<()> {
        let mut entries = self.entries(family)?;
        entries.seek(prefix);
        while let Some((key, value)) = entries.current()? {
            if !key.starts_with(prefix) || !visit(key, value)? {
                break;
            }
            entries.advance();
        }
        Ok(())
    }

    /// The bincode values under the keys of one tag and one number, with those numbers.
    pub fn read_all<T: DeserializeOwned>(&self, family: Family, tag: u8) -> Result<Vec<(u32, T)>> {
        let mut all = Vec::new();
        self.scan(family, &[tag], |key, value| {
            all.push((codec::key_number(key)?, codec::decode(value)?));
            Ok(true)
        })?;
        Ok(all)
    }

    pub fn bytes(&self, family: Family) -> Result<u64> {
        Ok(self.db.get_column_family_metadata_cf(&self.handle(family)?).size)
    }

    /// Starts a run of writes in ascending order of key.
    pub fn table_file(&self, family: Family) -> Result<TableFile<'_>> {
        let path = self.path.join(format!("incoming-{}", self.files_written.fetch_add(1, Ordering::Relaxed)));
        Ok(TableFile::new(self, family, self.options(family)?, path))
    }

    /// Makes the finished table file at `path` a part of `family`.
    pub(super) fn ingest(&self, family: Family, path: &Path) -> Result<()> {
        let mut options = IngestExternalFileOptions::default();
        options.set_move_files(self.has_links);
        self.db.ingest_external_file_cf_opts(&self.handle(family)?, &options, vec![path])?;
        if self.has_links { Ok(()) } else { fs::remove_file(path).during("remove", path) }
    }
}

fn missing(family: Family) -> Error {
    Error::Damaged(format!("the column family {} is missing", family.name()))
}

/// A few writes in any order, for the summaries.
#[derive(Default)]
pub struct Batch(BTreeMap<Vec<u8>, Vec<u8>>);

impl Batch {
    /// Sets a bincode value. The default value is not stored, since [`Store::read`] supplies it.
    pub fn set<T: Serialize + Default + PartialEq>(&mut self, key: impl Into<Vec<u8>>, value: &T) -> Result<()> {
        let bytes = if *value == T::default() { Vec::new() } else { codec::encode(value)? };
        self.0.insert(key.into(), bytes);
        Ok(())
    }

    pub fn write(self, store: &Store, family: Family) -> Result<()> {
        let mut file = store.table_file(family)?;
        self.0.iter().try_for_each(|(key, value)| file.set(key, value))?;
        file.finish()
    }
}
