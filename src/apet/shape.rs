//! The shape of an association: how often its direction turns.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::base::ids::Step;

/// How the direction of an association's steps changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Shape {
    /// Every step goes from subject to object.
    Forward,
    /// Every step goes from object to subject.
    Backward,
    /// The direction turns once.
    Join,
    /// It turns more often.
    Zigzag,
}

impl Shape {
    pub(crate) const ALL: [Self; 4] = [Self::Forward, Self::Backward, Self::Join, Self::Zigzag];

    pub(crate) fn of(steps: &[Step]) -> Self {
        steps.iter().fold(Course::default(), |course, &step| course.then(step)).shape()
    }
}

/// All that the shape depends on, after some steps.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Course {
    inverse: Option<bool>,
    turns: u8,
}

impl Course {
    pub fn then(self, step: Step) -> Self {
        match self.turns + u8::from(self.inverse == Some(!step.is_inverse())) {
            turns @ ..2 => Self { inverse: Some(step.is_inverse()), turns },
            _ => Self { inverse: None, turns: 2 },
        }
    }

    pub fn shape(self) -> Shape {
        match (self.turns, self.inverse) {
            (0, Some(true)) => Shape::Backward,
            (0, _) => Shape::Forward,
            (1, _) => Shape::Join,
            _ => Shape::Zigzag,
        }
    }

    /// Whether further steps could give it one of `shapes`.
    pub fn can_become(self, shapes: &[Shape]) -> bool {
        shapes.contains(&self.shape())
            || shapes.contains(&Shape::Zigzag)
            || self.turns == 0 && shapes.contains(&Shape::Join)
    }
}
