//! Strength: the product of 1 / degree over the inner entities.
//!
//! It works with the product of the degrees, which is exact up to 2⁵³.

use super::{Factors, Ranking, least, named};
use crate::base::error::Result;
use crate::base::ids::{Id, Step};
use crate::index::Index;

pub struct Strength<'a>(&'a Index);

impl<'a> Strength<'a> {
    pub fn new(index: &'a Index) -> Self {
        Self(index)
    }
}

impl Ranking for Strength<'_> {
    type Entity = f64;
    type Hop = f64;
    type Prefix = f64;
    type Suffixes = f64;

    fn entity(&mut self, id: Id, is_end: bool) -> Result<f64> {
        Ok(if is_end { 1.0 } else { self.0.degree(id)?.into() })
    }

    fn hop(&mut self, _: &f64, _: Step, degree: &f64) -> Result<f64> {
        Ok(*degree)
    }

    fn start(&self) -> f64 {
        1.0
    }

    fn extend(&self, product: &f64, degree: &f64) -> f64 {
        product * degree
    }

    fn dominates(&self, first: &f64, second: &f64) -> bool {
        first <= second
    }

    fn end(&self) -> f64 {
        1.0
    }

    fn prepend(&self, degree: &f64, product: &f64) -> f64 {
        degree * product
    }

    fn unite(&self, product: &mut f64, other: &f64) {
        *product = least(*product, *other);
    }

    fn bound(&self, prefix: &f64, suffixes: &f64, _: usize) -> f64 {
        1.0 / (prefix * suffixes)
    }

    fn factors(&self, whole: &f64, _: usize) -> Factors {
        named([("degree_product", *whole)])
    }
}
