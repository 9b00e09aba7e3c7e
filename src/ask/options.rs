//! The options that several builders share, in groups.

/// Declares a builder with the options that all have, and those of the groups that are listed.
///
/// The builder needs `Name` and `text` in scope. `answer` gives its `run` method the untyped answer.
macro_rules! builder {
    ($(#[$doc:meta])* $builder:ident: $($group:ident),*) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        #[must_use = "a question does nothing until it is run"]
        pub struct $builder<'a> {
            snapshot: &'a $crate::Snapshot,
            query: $crate::Query,
            cancel: $crate::Cancel,
        }

        impl<'a> $builder<'a> {
            fn new(snapshot: &'a $crate::Snapshot, query: $crate::Query) -> Self {
                Self { snapshot, query, cancel: $crate::Cancel::new() }
            }

            fn answer(self) -> $crate::Result<$crate::Answer> {
                self.snapshot.query_cancellable(&self.query, &self.cancel)
            }
        }

        impl From<$builder<'_>> for $crate::Query {
            fn from(builder: $builder<'_>) -> Self {
                builder.query
            }
        }

        $(builder!(@$group $builder);)*
        builder!(@limits $builder);
    };
    (@limits $builder:ident) => {
        impl $builder<'_> {
            /// When to give up and return the best so far. It is 10 seconds by default.
            pub fn timeout(mut self, time: std::time::Duration) -> Self {
                self.query.timeout_ms = Some(u64::try_from(time.as_micros().div_ceil(1000)).unwrap_or(u64::MAX));
                self
            }

            /// How many bytes of working memory to use before doing the same. It is 512 MiB by default.
            pub fn memory(mut self, bytes: usize) -> Self {
                self.query.memory_mb = Some(bytes.div_ceil(1 << 20) as u64);
                self
            }

            /// Lets another thread stop the question, which then returns its best so far.
            pub fn cancel(mut self, cancel: &$crate::Cancel) -> Self {
                self.cancel = cancel.clone();
                self
            }

            /// Prefers labels in this language.
            pub fn language(mut self, tag: impl Into<String>) -> Self {
                self.query.lang = Some(tag.into());
                self
            }
        }
    };
    (@k $builder:ident) => {
        impl $builder<'_> {
            /// How many results to return. It is 10 by default, and 5 for connections.
            pub fn k(mut self, k: usize) -> Self {
                self.query.k = Some(k);
                self
            }
        }
    };
    (@max_length $builder:ident) => {
        impl $builder<'_> {
            /// The most steps, up to 32.
            pub fn max_length(mut self, steps: usize) -> Self {
                self.query.max_length = Some(steps);
                self
            }
        }
    };
    (@paths $builder:ident) => {
        impl $builder<'_> {
            /// The fewest steps.
            pub fn min_length(mut self, steps: usize) -> Self {
                self.query.min_length = Some(steps);
                self
            }

            /// Keeps only associations of this shape, and of any others that are given.
            pub fn shape(mut self, shape: $crate::Shape) -> Self {
                self.query.shapes.push(shape);
                self
            }
        }
    };
    (@ends $builder:ident) => {
        impl $builder<'_> {
            /// Passes through this entity. Several may come in any order.
            pub fn via(mut self, entity: impl Into<Name>) -> Self {
                self.query.via.push(text(entity));
                self
            }

            /// Starts from this entity too.
            pub fn also_from(mut self, entity: impl Into<Name>) -> Self {
                self.query.from.push(text(entity));
                self
            }

            /// Ends at this entity too.
            pub fn also_to(mut self, entity: impl Into<Name>) -> Self {
                self.query.to.push(text(entity));
                self
            }
        }
    };
    (@order $builder:ident) => {
        impl $builder<'_> {
            /// Keeps only the associations whose steps can have happened in this order.
            pub fn time_order(mut self, order: $crate::TimeOrder) -> Self {
                self.query.time_order = Some(order);
                self
            }

            /// The most time between one step and the next. Alone, it implies a rising order.
            pub fn max_gap(mut self, gap: std::time::Duration) -> Self {
                self.query.max_gap = Some(format!("{}ms", gap.as_millis()));
                self
            }
        }
    };
    (@links $builder:ident) => {
        impl $builder<'_> {
            /// Uses only this property, any others that are given, and those below them.
            pub fn only_property(mut self, property: impl Into<Name>) -> Self {
                self.query.only_properties.push(text(property));
                self
            }

            /// Does not use this property, or those below it.
            pub fn exclude_property(mut self, property: impl Into<Name>) -> Self {
                self.query.exclude_properties.push(text(property));
                self
            }

            /// Uses only the properties in this namespace, or in any other that is given. It may be a prefix.
            pub fn scope(mut self, namespace: impl Into<Name>) -> Self {
                self.query.scope.push(text(namespace));
                self
            }

            /// Uses only the occurrences whose time meets a period, such as `2012`, `2010..2015-06` or `..2015`.
            pub fn during(mut self, period: impl Into<String>) -> Self {
                self.query.during = Some(period.into());
                self
            }

            /// Uses only the occurrences that meet this condition, such as `amount >= 1000`, and any others that are given.
            pub fn condition(mut self, condition: impl Into<String>) -> Self {
                self.query.conditions.push(condition.into());
                self
            }
        }
    };
    (@filters $builder:ident) => {
        builder!(@links $builder);

        impl $builder<'_> {
            /// Does not pass through this entity.
            pub fn avoid(mut self, entity: impl Into<Name>) -> Self {
                self.query.avoid.push(text(entity));
                self
            }

            /// Passes only through entities of this class, or of any other that is given.
            pub fn only_class(mut self, class: impl Into<Name>) -> Self {
                self.query.only_classes.push(text(class));
                self
            }

            /// Does not pass through entities of this class.
            pub fn exclude_class(mut self, class: impl Into<Name>) -> Self {
                self.query.exclude_classes.push(text(class));
                self
            }

            /// Does not pass through entities with more links than this.
            pub fn max_degree(mut self, links: u64) -> Self {
                self.query.max_degree = Some(links);
                self
            }
        }
    };
    (@ranking $builder:ident) => {
        impl $builder<'_> {
            /// How to score associations. It is [`SemRank`](super::SemRank) by default.
            pub fn ranking(mut self, ranking: impl Into<super::scoring::Scoring>) -> Self {
                ranking.into().apply(&mut self.query);
                self
            }
        }
    };
    (@class $builder:ident) => {
        impl $builder<'_> {
            /// Keeps only the results of this class.
            pub fn class(mut self, class: impl Into<Name>) -> Self {
                self.query.class = Some(text(class));
                self
            }
        }
    };
    (@walk $builder:ident) => {
        impl $builder<'_> {
            /// Weighs the steps along a property in the random walk. The default is 1.
            pub fn edge_weight(mut self, property: impl Into<Name>, weight: f64) -> Self {
                self.query.edge_weights.insert(text(property), weight);
                self
            }

            /// Weighs the steps against the direction of a property.
            pub fn inverse_edge_weight(mut self, property: impl Into<Name>, weight: f64) -> Self {
                self.query.edge_weights.insert(format!("^{}", text(property)), weight);
                self
            }

            /// Has the random walk restart at this entity, or at the instances of this class.
            pub fn towards(mut self, entity_or_class: impl Into<Name>) -> Self {
                self.query.towards.push(text(entity_or_class));
                self
            }
        }
    };
}

pub(super) use builder;
