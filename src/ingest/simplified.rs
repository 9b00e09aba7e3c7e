//! What simplifying tells.

/// What [`WriteOptions::simplify`](crate::WriteOptions::simplify) did.
///
/// Each distinct statement that the filters let through counts in just one of `kept`, `replaced`, `dropped_wikibase`
/// and `dropped_reification`. The other fields say what took the place of the replaced ones, and count a link
/// as often as it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Simplified {
    /// The statements that stayed as they were, but for merged IRIs.
    pub kept: u64,
    /// The statements that spelled out collections, class expressions, SKOS-XL labels and `owl:sameAs`.
    pub replaced: u64,
    /// The statements of Wikibase's statement, reference and value nodes, site links, data pages and normalised claims.
    pub dropped_wikibase: u64,
    /// The statements about `owl:Axiom`, `rdf:Statement` and reifier nodes, and those that point to them.
    pub dropped_reification: u64,
    /// The links and texts that lead from the owner of a list or a container to its members.
    pub members: u64,
    /// The links and texts that were made of OWL restrictions.
    pub restrictions: u64,
    /// The "is a" links between classes.
    pub is_a_links: u64,
    /// The texts that were made of SKOS-XL labels.
    pub labels: u64,
    /// The IRIs and blank nodes that `owl:sameAs` has merged into another.
    pub merged: u64,
    /// The kept `owl:sameAs` statements. They stay links, because the database already tells their ends apart.
    pub unmerged: u64,
    /// All the statements that came out, counting repeats.
    pub(crate) statements: u64,
}

impl Simplified {
    /// A batch is simplified in two parts, its removals and its insertions.
    pub(super) fn add(&mut self, other: Self) {
        self.kept += other.kept;
        self.replaced += other.replaced;
        self.dropped_wikibase += other.dropped_wikibase;
        self.dropped_reification += other.dropped_reification;
        self.members += other.members;
        self.restrictions += other.restrictions;
        self.is_a_links += other.is_a_links;
        self.labels += other.labels;
        self.merged += other.merged;
        self.unmerged += other.unmerged;
        self.statements += other.statements;
    }
}
