//! Writes elements into the three parts of the path sequence, and keeps the profiles in step.

use super::{Element, Elimination, Part, elements_of, has_pair};
use crate::base::error::Result;
use crate::base::id_set::IdSet;
use crate::base::ids::{Id, Step, TypeSet};
use crate::index::entities::ProfileEditor;
use crate::index::meta::Census;
use crate::index::ontology::Typing;
use crate::store::Store;
use crate::store::pages::Editor;
use crate::store::sort::{Sorted, Sorter};

struct Editors<'a>([Editor<'a, Element>; 3]);

impl<'a> Editors<'a> {
    fn new(store: &'a Store) -> Result<Self> {
        let [ascending, core, descending] = Part::ALL.map(|part| Editor::new(store, part.family()));
        Ok(Self([ascending?, core?, descending?]))
    }

    #[inline]
    fn set(&mut self, part: Part, element: &Element, present: bool) -> Result<()> {
        self.0[part as usize].set(element, present).map(drop)
    }

    fn finish(self) -> Result<()> {
        self.0.into_iter().try_for_each(Editor::finish)
    }
}

/// Moves eliminated entities into the core. The parent of each must be in the core, or be among them.
pub fn promote(store: &Store, promoted: &IdSet, census: &mut Census, memory: usize) -> Result<()> {
    let (mut moving, mut ascending) = (Sorter::new(store, memory), Part::Ascending.cursor(store)?);
    for entity in promoted.iter() {
        for element in elements_of(&mut ascending, entity)? {
            moving.push(element)?;
            moving.push(element.reversed())?;
        }
    }
    let (mut editors, mut profiles) = (Editors::new(store)?, ProfileEditor::new(store, census)?);
    moving.finish()?.for_each(|element| {
        let (before, profile) = profiles.edit(element.entity)?;
        if before.parent() == Some(element.neighbour) {
            profile.set_parent(None);
            editors.set(Part::Ascending, element, false)?;
        } else {
            profile.outward += 1;
            editors.set(Part::Descending, element, false)?;
        }
        editors.set(Part::Core, element, true)
    })?;
    editors.finish()?;
    profiles.finish()
}

/// Adds or removes the `elements` of some links, which come in both directions. Each is reported to `observe`, with
/// the types of the entity that it leaves. A removal needs no elimination but the default one.
pub fn weave(
    store: &Store,
    elements: &Sorted<Element>,
    present: bool,
    elimination: &Elimination,
    census: &mut Census,
    mut observe: impl FnMut(TypeSet, Step),
) -> Result<()> {
    let (mut editors, mut profiles) = (Editors::new(store)?, ProfileEditor::new(store, census)?);
    let (mut descending, mut typing) = (Part::Descending.cursor(store)?, Typing::uncached(store));
    let (mut new_parents, mut new_children) = (elimination.by_child.as_slice(), elimination.by_parent.as_slice());
    let change = if present { 1 } else { -1 };
    elements.for_each(|element| {
        let (before, profile) = profiles.edit(element.entity)?;
        observe(typing.of(element.entity)?, element.step);
        if element.is_loop() {
            return editors.set(Part::Core, element, present);
        }
        let pair = (element.entity, element.neighbour);
        let part = if reaches(&mut new_parents, pair) || before.parent() == Some(element.neighbour) {
            Part::Ascending
        } else if reaches(&mut new_children, pair)
            || before.has_children() && has_pair(&mut descending, pair.0, pair.1)?
        {
            Part::Descending
        } else {
            Part::Core
        };
        profile.degree = profile.degree.saturating_add_signed(change);
        if part != Part::Descending {
            profile.outward = profile.outward.saturating_add_signed(change);
        }
        if part == Part::Ascending {
            // An entity that loses its last link upwards becomes the root of its tree.
            profile.set_parent((profile.outward > 0).then_some(element.neighbour));
        }
        editors.set(part, element, present)
    })?;
    editors.finish()?;
    profiles.finish()
}

/// Drops the sorted `pairs` that come before `pair`, and tells whether it is next.
#[inline]
fn reaches(pairs: &mut &[(Id, Id)], pair: (Id, Id)) -> bool {
    while let [first, rest @ ..] = *pairs
        && *first < pair
    {
        *pairs = rest;
    }
    pairs.first() == Some(&pair)
}
