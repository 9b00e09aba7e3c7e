//! One condition on the values of an occurrence, such as `amount >= 1000`.

use crate::base::ids::Id;
use crate::base::value::ValueRef;
use crate::index::occurrences::ValueName;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operator {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Operator {
    /// Where one spelling starts with another, the longer comes first.
    pub const SPELLINGS: [(&str, Self); 8] = [
        ("<=", Self::AtMost),
        (">=", Self::AtLeast),
        ("!=", Self::Unequal),
        ("<>", Self::Unequal),
        ("==", Self::Equal),
        ("=", Self::Equal),
        ("<", Self::Less),
        (">", Self::Greater),
    ];

    /// Whether it needs an order, which only numbers have.
    pub fn is_ordering(self) -> bool {
        !matches!(self, Self::Equal | Self::Unequal)
    }
}

pub struct Condition {
    pub name: ValueName,
    pub operator: Operator,
    /// What the value is compared with, as it was spelled, and as a number if it is one.
    pub text: String,
    pub number: Option<f64>,
    /// The properties whose occurrences it binds, in order: those of which any has a value of this name.
    pub properties: Vec<Id>,
}

impl Condition {
    pub(super) fn binds(&self, property: Id) -> bool {
        self.properties.binary_search(&property).is_ok()
    }

    #[inline]
    pub(super) fn is_met_by(&self, value: Option<ValueRef<'_>>) -> bool {
        match (value, self.number) {
            (Some(ValueRef::Number(own)), Some(other)) => match self.operator {
                Operator::Equal => own == other,
                Operator::Unequal => own != other,
                Operator::Less => own < other,
                Operator::AtMost => own <= other,
                Operator::Greater => own > other,
                Operator::AtLeast => own >= other,
            },
            (Some(ValueRef::Text(own)), _) if !self.operator.is_ordering() => {
                (own == self.text) == (self.operator == Operator::Equal)
            }
            _ => false,
        }
    }
}
