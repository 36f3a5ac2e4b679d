//! Text that is read after a file, in its scope. Diagnostics point into that text.

use crate::Scope;
use crate::error::{Result, guarded};
use crate::evaluate::Evaluator;
use qsym_algebra::{Angle, Scalar};
use qsym_operator::{Expectation, Query};
use qsym_syntax::{Diagnostic, Source, Span, parse_expression, parse_query};

pub(crate) type Reported<T> = std::result::Result<T, Vec<Diagnostic>>;

pub(crate) fn reported<T>(source: &Source, work: impl FnOnce() -> Result<T>) -> Reported<T> {
    let result = guarded(Span::new(0, source.text().len()), work);
    result.map_err(|error| error.0.into_iter().map(|diagnostic| diagnostic.locate(source)).collect())
}

impl Scope {
    /// Its post-expectation is positive or bounded and Hermitian, and for `wlp` between 0 and I.
    pub fn query(&self, source: &Source) -> Reported<Query> {
        let query = parse_query(source)?;
        reported(source, || self.subject_of(&query).and_then(|_| Evaluator::new(self, source).query(&query)))
    }

    /// Any operator, Hermitian or not.
    pub fn expectation(&self, source: &Source) -> Reported<Expectation> {
        let expr = parse_expression(source)?;
        reported(source, || Evaluator::new(self, source).expectation(&expr))
    }

    pub fn number(&self, source: &Source) -> Reported<Scalar> {
        let expr = parse_expression(source)?;
        reported(source, || Evaluator::new(self, source).number(&expr))
    }

    /// A real number, which may hold `pi` and arc functions.
    pub fn angle(&self, source: &Source) -> Reported<Angle> {
        let expr = parse_expression(source)?;
        reported(source, || Evaluator::new(self, source).angle(&expr))
    }
}
