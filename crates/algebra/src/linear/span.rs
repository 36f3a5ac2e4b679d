//! Which vectors depend on earlier ones, and how.
//!
//! Elimination starts exact. Once its numbers swell it goes on modulo a prime: vectors that are independent there are
//! independent, and a dependence is lifted and then checked exactly. Should that fail, it is exact again for good.

use super::SparseVector;
use super::echelon::Echelon;
use super::image::ImageSpan;

/// The span of vectors that are numbered 0, 1, … as they are inserted.
#[derive(Clone, Debug, Default)]
pub struct Span {
    basis: Vec<SparseVector>,
    /// The number of each vector of the basis.
    numbers: Vec<usize>,
    inserted: usize,
    /// Holds the whole basis unless there is an image, and then the start of it.
    exact: Echelon,
    image: Option<ImageSpan>,
    stays_exact: bool,
}

impl Span {
    pub fn new() -> Span {
        Span::default()
    }

    /// `None` if the vector is independent, else its coordinates over the earlier independent ones.
    pub fn insert(&mut self, vector: SparseVector) -> Option<SparseVector> {
        if self.image.is_none() && !self.stays_exact && self.exact.is_swollen() {
            self.image = ImageSpan::new(&self.basis, &vector);
            self.stays_exact = self.image.is_none();
        }
        let quick = self.image.as_mut().and_then(|image| image.insert(&self.basis, &vector));
        let coordinates = quick.unwrap_or_else(|| {
            if self.image.take().is_some() {
                self.stays_exact = true;
                catch_up(&mut self.exact, &self.basis);
            }
            self.exact.insert(vector.clone())
        });
        if coordinates.is_none() {
            self.basis.push(vector);
            self.numbers.push(self.inserted);
        }
        self.inserted += 1;
        coordinates.map(|coordinates| self.renumber(coordinates))
    }

    /// The coordinates of a vector over the independent ones, if it lies in the span.
    pub fn express(&self, vector: &SparseVector) -> Option<SparseVector> {
        let coordinates = match &self.image {
            None => self.exact.express(vector),
            Some(image) => image.express(&self.basis, vector).unwrap_or_else(|| {
                let mut exact = self.exact.clone();
                catch_up(&mut exact, &self.basis);
                exact.express(vector)
            }),
        };
        coordinates.map(|coordinates| self.renumber(coordinates))
    }

    fn renumber(&self, coordinates: SparseVector) -> SparseVector {
        coordinates.into_iter().map(|(k, weight)| (self.numbers[k], weight)).collect()
    }
}

fn catch_up(exact: &mut Echelon, basis: &[SparseVector]) {
    for vector in &basis[exact.rank()..] {
        exact.insert(vector.clone());
    }
}
