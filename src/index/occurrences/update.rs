//! Adds and removes occurrences.
//!
//! A change goes through its links in order, and reads the stored occurrences of each alongside its own. That shows which
//! are new and which match, and leaves the link's count.

use std::collections::{BTreeMap, BTreeSet};

use super::catalogue::{Catalogue, file_name};
use super::record::{LinkCount, MANY, Occurrence, Triple};
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::index::triples::statements::Statement;
use crate::store::pages::{self, Cursor, Editor};
use crate::store::sort::{Sorted, SortedReader};
use crate::store::{Family, Store};

/// So many rows of each link are compared, to tell whether a table is being read in another way than before.
const MOST_COMPARED: usize = 4096;

/// A row of a table, and the number of that table.
type Origin = (u64, u32);

fn remember(origins: &mut Vec<Origin>, occurrence: &Occurrence) {
    if occurrence.row > 0 && origins.len() < MOST_COMPARED {
        origins.push((occurrence.row, occurrence.file));
    }
}

/// Edits the occurrences of one link after another, and keeps the counts and the catalogue true.
pub struct Update<'a> {
    store: &'a Store,
    catalogue: Catalogue,
    /// The occurrences as they were before.
    stored: Cursor<'a, Occurrence>,
    editor: Editor<'a, Occurrence>,
    counts: Editor<'a, LinkCount>,
    /// The link that is being edited, how many of its stored occurrences have been passed, and how many have come or gone.
    link: Option<Triple>,
    passed: u64,
    change: i64,
    /// The files of the occurrences that have come.
    files: BTreeSet<u32>,
    /// How many have come or gone in all.
    changed: u64,
    /// Of the current link: the stored occurrences that no new one equals, and those that have come.
    unequalled: Vec<Origin>,
    added: Vec<Origin>,
    /// By an earlier file and a new one, how often the same row of both has given a link different occurrences.
    same_rows: BTreeMap<(u32, u32), u64>,
}

impl<'a> Update<'a> {
    /// `catalogue` is the stored one, with any names and files that the change has added.
    pub fn new(store: &'a Store, catalogue: Catalogue) -> Result<Self> {
        store.add_families(Family::OF_OCCURRENCES)?;
        Ok(Self {
            store,
            catalogue,
            stored: Cursor::for_one_pass(store, Family::Occurrences)?,
            editor: Editor::new(store, Family::Occurrences)?,
            counts: Editor::new(store, Family::OccurrenceCounts)?,
            link: None,
            passed: 0,
            change: 0,
            files: BTreeSet::new(),
            changed: 0,
            unequalled: Vec::new(),
            added: Vec::new(),
            same_rows: BTreeMap::new(),
        })
    }

    /// Goes on to a later link, or stays at the current one. Returns whether it has moved.
    #[inline]
    fn move_to(&mut self, link: Triple) -> Result<bool> {
        if self.link == Some(link) {
            return Ok(false);
        }
        self.close_link()?;
        self.link = Some(link);
        self.stored.seek(&Occurrence::first(link)).map(|()| true)
    }

    /// The next stored occurrence of the current link.
    fn next_stored(&mut self) -> Result<Option<&Occurrence>> {
        let next = self.stored.next_if(|next| Some(next.link) == self.link)?;
        self.passed += u64::from(next.is_some());
        Ok(next)
    }

    #[inline]
    fn set(&mut self, occurrence: &Occurrence, present: bool) -> Result<()> {
        let change = if present { 1 } else { -1 };
        self.catalogue.count(occurrence, change);
        self.change += change;
        self.changed += 1;
        if present && self.files.last() != Some(&occurrence.file) {
            self.files.insert(occurrence.file);
        }
        self.editor.set(occurrence, present).map(drop)
    }

    #[inline]
    fn close_link(&mut self) -> Result<()> {
        if let Some(link) = self.link.filter(|_| self.change != 0) {
            while let Some(stored) = self.stored.next_if(|next| next.link == link)? {
                self.passed += 1;
                remember(&mut self.unequalled, stored);
            }
            self.unequalled.sort_unstable();
            for &(row, file) in &self.added {
                let from_row = &self.unequalled[self.unequalled.partition_point(|&(own, _)| own < row)..];
                for &(_, earlier) in from_row.iter().take_while(|&&(own, _)| own == row) {
                    *self.same_rows.entry((earlier, file)).or_default() += 1;
                }
            }
            let (before, after) = ((self.passed, false), (self.passed.saturating_add_signed(self.change), true));
            for (occurrences, present) in [before.min(after), before.max(after)] {
                if occurrences > MANY {
                    self.counts.set(&LinkCount { link, occurrences }, present)?;
                }
            }
        }
        (self.passed, self.change) = (0, 0);
        self.unequalled.clear();
        self.added.clear();
        Ok(())
    }

    /// After [`Update::add`]: how many of the new occurrences come from the very file and row of one that was there.
    pub fn reread(&mut self, name_of: &dyn Fn(u32) -> Result<String>) -> Result<u64> {
        self.close_link()?;
        let mut rows = 0;
        for (&(earlier, file), &count) in &self.same_rows {
            rows += if file_name(self.store, earlier)? == name_of(file)? { count } else { 0 };
        }
        Ok(rows)
    }

    /// Returns how many have come or gone. `name_of` gives the name of a file that has brought any.
    pub fn finish(mut self, name_of: &dyn Fn(u32) -> Result<String>) -> Result<u64> {
        self.close_link()?;
        self.editor.finish()?;
        self.counts.finish()?;
        if self.changed > 0 {
            let files = self.files.iter().map(|&file| Ok((file, name_of(file)?))).collect::<Result<Vec<_>>>()?;
            self.catalogue.write(self.store, files.into_iter())?;
        }
        Ok(self.changed)
    }

    /// Adds occurrences, whose files have greater numbers than any that is stored. Equal ones count as often as the one
    /// table that has most of them, so a table adds only those that it has beyond the stored ones and the earlier tables.
    /// `is_wanted` is asked once for each.
    pub fn add(&mut self, new: &Sorted<Occurrence>, mut is_wanted: impl FnMut(Triple) -> Result<bool>) -> Result<()> {
        // Of the occurrences that equal the latest one, `held` are stored by now, and its table has listed `listed`.
        let (mut latest, mut held, mut listed) = (None, 0, 0);
        new.for_each(|occurrence| {
            if !is_wanted(occurrence.link)? {
                return Ok(());
            }
            let (content, file) = (occurrence.content(), occurrence.file);
            if self.move_to(occurrence.link)? || latest.is_none_or(|(earlier, _)| earlier != content) {
                (latest, held) = (None, 0);
                let is_due = |stored: &Occurrence| stored.link == occurrence.link && stored.content() <= content;
                while let Some(stored) = self.stored.next_if(is_due)? {
                    self.passed += 1;
                    if stored.content() == content { held += 1 } else { remember(&mut self.unequalled, stored) }
                }
            }
            listed = if latest.replace((content, file)) == Some((content, file)) { listed + 1 } else { 1 };
            if listed > held {
                self.set(&occurrence.as_copy(held), true)?;
                remember(&mut self.added, occurrence);
                held += 1;
            }
            Ok(())
        })
    }

    /// Takes out the occurrences of `statements`, or with `only_listed` those of them that equal one of `listed`. It gives
    /// `emptied` each statement that is left without any, and that had one or is listed as bare.
    pub fn remove(
        &mut self,
        statements: &Sorted<Statement>,
        listed: &Sorted<Occurrence>,
        only_listed: bool,
        mut emptied: impl FnMut(Statement) -> Result<()>,
    ) -> Result<Mismatches> {
        let (mut statements, mut listed) = (statements.reader(), listed.reader());
        let (mut mismatches, mut sources) = (Mismatches::default(), Vec::new());
        while let Some(&first) = statements.next_if(|_| true)? {
            self.store.cancel().check()?;
            let link = Triple::of(first);
            sources.splice(.., [Fate::of(first.source)]);
            while let Some(next) = statements.next_if(|&next| Triple::of(next) == link)? {
                sources.push(Fate::of(next.source));
            }
            self.move_to(link)?;
            self.remove_from_link(&mut sources, &mut listed, only_listed, &mut mismatches)?;
            for Fate { source, gone, kept, bare_rows } in sources.drain(..) {
                // A statement that never had an occurrence counts as having a bare one.
                if !kept && (gone || bare_rows > 0) {
                    emptied(Statement { source, ..first })?;
                }
                mismatches.unmatched += if kept || gone { bare_rows } else { 0 };
            }
        }
        Ok(mismatches)
    }

    fn remove_from_link(
        &mut self,
        sources: &mut [Fate],
        listed: &mut SortedReader<'_, Occurrence>,
        only_listed: bool,
        mismatches: &mut Mismatches,
    ) -> Result<()> {
        let (link, mut matched) = (self.link, None);
        loop {
            let stored = self.next_stored()?.cloned();
            let content = stored.as_ref().map(Occurrence::content);
            let is_due =
                |row: &Occurrence| Some(row.link) == link && content.is_none_or(|content| row.content() <= content);
            while let Some(row) = listed.next_if(is_due)? {
                match Fate::find(sources, row.source) {
                    _ if Some(row.content()) == content => matched = content,
                    Some(fate) if row.is_bare() => fate.bare_rows += 1,
                    _ => mismatches.unmatched += 1,
                }
            }
            let Some(stored) = stored else { return Ok(()) };
            let Some(fate) = Fate::find(sources, stored.source) else { continue };
            if matched == content || !only_listed {
                mismatches.unlisted += u64::from(matched != content);
                fate.gone = true;
                self.set(&stored, false)?;
            } else {
                fate.kept = true;
            }
        }
    }
}

/// What becomes of the occurrences that one link has under one source.
struct Fate {
    source: Id,
    gone: bool,
    kept: bool,
    /// The rows that list it with no time and no values, and equal no stored occurrence.
    bare_rows: u64,
}

impl Fate {
    fn of(source: Id) -> Self {
        Self { source, gone: false, kept: false, bare_rows: 0 }
    }

    fn find(all: &mut [Self], source: Id) -> Option<&mut Self> {
        all.binary_search_by_key(&source, |fate| fate.source).ok().map(|at| &mut all[at])
    }
}

/// Where the rows of a removal and the stored occurrences disagree.
#[derive(Default)]
pub struct Mismatches {
    /// The occurrences that went with their statement, and equal no row.
    pub unlisted: u64,
    /// The rows that equal no occurrence.
    pub unmatched: u64,
}

/// Fills the empty store `new` with those occurrences of `old` that have their statement there, which should be all.
pub fn rebuild(old: &Store, new: &Store) -> Result<()> {
    if !old.has(Family::Occurrences) {
        return Ok(());
    }
    let Catalogue { names, last_file, .. } = Catalogue::read(old)?;
    let mut update = Update::new(new, Catalogue { names, last_file, ..Catalogue::default() })?;
    let mut statements = Cursor::for_one_pass(old, Family::Statements)?;
    pages::for_each(old, Family::Occurrences, |occurrence: &Occurrence| {
        statements.seek(&occurrence.statement())?;
        if statements.next_if(|&stored| stored == occurrence.statement())?.is_some() {
            update.move_to(occurrence.link)?;
            update.set(occurrence, true)?;
        }
        new.cancel().check()
    })?;
    update.finish(&|file| file_name(old, file)).map(drop)
}
