//! Warns where a write has done something else to occurrences than its rows might suggest.

use super::{Account, Asked};
use crate::OccurrenceChanges;
use crate::cli::print::counted;

pub fn warn_of(changes: OccurrenceChanges, asked: Asked, account: &mut Account) {
    if changes.reread > 0 {
        account.warn(format!(
            "{} came before from a file of the same name, with another time or other values, and both readings now count. If the \
             earlier one was wrong, take it out with remove --occurrences, given the file and the options as they were then",
            counted(changes.reread, "row")
        ));
    }
    if changes.unlisted > 0 {
        account.warn(format!(
            "a row takes out its whole link, so {} {} that no row lists; --occurrences takes out only those that are listed",
            counted(changes.unlisted, "occurrence"),
            if asked.dry_run { "would go" } else { "went" },
        ));
    }
    if changes.unmatched > 0 {
        account.warn(format!(
            "{} matched no occurrence. One matches only with the same time and values, and under its own source (see --source)",
            counted(changes.unmatched, "row")
        ));
    }
    if changes.not_of_links > 0 {
        account.warn(format!(
            "left out the times and values of {}, since types and the schema are no links",
            counted(changes.not_of_links, "row")
        ));
    }
}
