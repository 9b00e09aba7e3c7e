//! Which fields of a [`Query`] each operation reads, so that one that has no effect can be warned of.

use super::{Op, Query, Ranking};

impl Query {
    /// The names of the fields that are set, but mean nothing to the operation and its ranking, in alphabetical order.
    pub(crate) fn idle_fields(&self) -> Vec<&'static str> {
        use Op::{Common, Connect, Count, Explain, Find, Important, Patterns, Relate, Related, Search, Similar};

        // There is no `..` here, so a new field does not compile until it has its row below.
        let Self {
            op,
            k: _,
            timeout_ms: _,
            memory_mb: _,
            lang: _,
            from,
            to,
            min_length,
            max_length,
            shapes,
            via,
            avoid,
            only_properties,
            exclude_properties,
            only_classes,
            exclude_classes,
            max_degree,
            scope,
            ranking,
            mode,
            keywords,
            two_phase,
            weights,
            context,
            trust,
            siblings,
            match_classes,
            ceiling,
            name,
            terms,
            class,
            edge_weights,
            towards,
            blend,
            decay,
            threshold,
            distance,
            max_matches,
            indirect,
            entities,
        } = self;

        let ranks = matches!(op, Relate | Patterns | Explain);
        let between = ranks || *op == Count;
        let has_two_ends = between || matches!(op, Similar | Common);
        let has_paths = between || *op == Related;
        let filters = has_paths || *op == Connect;
        let by_semrank = ranks && self.ranking() == Ranking::SemRank;
        let by_weights = ranks && self.ranking() == Ranking::Weighted;
        let walks = matches!(op, Search | Important);

        // Each row has a field's name, whether it is set, and whether it is read.
        let fields = [
            ("avoid", !avoid.is_empty(), filters),
            ("blend", blend.is_some(), *op == Search),
            ("ceiling", ceiling.is_some(), *op == Common),
            ("class", class.is_some(), walks || matches!(op, Find | Related)),
            ("context", !context.is_empty(), by_weights),
            ("decay", decay.is_some(), *op == Search),
            ("distance", distance.is_some(), *op == Search),
            ("edge_weights", !edge_weights.is_empty(), walks),
            ("entities", !entities.is_empty(), *op == Connect),
            ("exclude_classes", !exclude_classes.is_empty(), filters),
            ("exclude_properties", !exclude_properties.is_empty(), filters),
            ("from", !from.is_empty(), has_two_ends || *op == Related),
            ("indirect", *indirect, *op == Related),
            ("keywords", !keywords.is_empty(), by_semrank || *op == Similar),
            ("match_classes", *match_classes, *op == Similar),
            ("max_degree", max_degree.is_some(), filters),
            ("max_length", max_length.is_some(), has_two_ends || *op == Related),
            ("max_matches", max_matches.is_some(), *op == Search),
            ("min_length", min_length.is_some(), has_paths),
            ("mode", mode.is_some(), by_semrank || *op == Similar),
            ("name", name.is_some(), *op == Find),
            ("only_classes", !only_classes.is_empty(), filters),
            ("only_properties", !only_properties.is_empty(), filters),
            ("ranking", ranking.is_some(), ranks),
            ("scope", !scope.is_empty(), filters),
            ("shapes", !shapes.is_empty(), has_paths),
            ("siblings", *siblings, *op == Similar),
            ("terms", !terms.is_empty(), *op == Search),
            ("threshold", threshold.is_some(), *op == Search),
            ("to", !to.is_empty(), has_two_ends),
            ("towards", !towards.is_empty(), walks),
            ("trust", !trust.is_empty(), by_weights),
            ("two_phase", *two_phase, by_semrank),
            ("via", !via.is_empty(), between),
            ("weights", !weights.is_empty(), by_weights),
        ];
        fields.into_iter().filter(|&(_, is_set, is_read)| is_set && !is_read).map(|(name, ..)| name).collect()
    }
}
