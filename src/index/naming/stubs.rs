//! The items that a Wikibase export only mentions.
//!
//! The export of an item also has a label and a description of each item that its claims point to. Such a stub often
//! has the very same label, as under "different from". Whoever gives that name means the item that is described.

use crate::base::error::Result;
use crate::base::ids::Id;
use crate::index::Index;
use crate::index::triples::terms;

const ITEM: &str = "http://wikiba.se/ontology#Item";
const DESCRIPTION: &str = "http://schema.org/description";

impl Index {
    /// The one namesake that is no stub, if there is just one, and otherwise all of them.
    pub fn pass_over_stubs(&self, mut namesakes: Vec<Id>) -> Result<Vec<Id>> {
        namesakes.dedup();
        if namesakes.len() < 2 {
            return Ok(namesakes);
        }
        let Some(item) = terms::find(self.store(), ITEM)? else { return Ok(namesakes) };
        let (description, mut described) = (terms::find(self.store(), DESCRIPTION)?, Vec::new());
        for &id in &namesakes {
            if !self.is_stub(id, item, description)? {
                described.push(id);
            }
            if described.len() > 1 {
                break;
            }
        }
        Ok(if described.len() == 1 { described } else { namesakes })
    }

    /// Whether nothing is stated of `id` but that it is an item, and its labels and descriptions.
    fn is_stub(&self, id: Id, item: Id, description: Option<Id>) -> Result<bool> {
        let statements = self.statements_about(id)?;
        let mut is_stub = !statements.is_empty() && statements.iter().all(|statement| statement.object == item);
        if is_stub {
            self.texts()?.for_each_about(id, |text| {
                let is_label = self.meanings.of(self.store(), text.predicate)?.naming.is_some();
                is_stub &= is_label || Some(text.predicate) == description;
                Ok(())
            })?;
        }
        Ok(is_stub)
    }
}
