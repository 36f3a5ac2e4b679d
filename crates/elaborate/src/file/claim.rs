//! Claims: their sides are Hermitian, and a `by` fits the claim that it is to prove.

use super::Elaborator;
use crate::error::{Error, Result, error, nearest};
use crate::evaluate::Evaluator;
use crate::variable;
use qsym_lattice::Affine;
use qsym_operator::{Claim, Justification, Relation, Side};
use qsym_syntax::{self as syntax, Comparison, Method, Span, Transformer};

impl Elaborator<'_> {
    pub(super) fn claim(&self, claim: &syntax::Claim, span: Span) -> Result<Claim> {
        let relation = match claim.relation {
            Comparison::AtMost => Relation::AtMost,
            Comparison::AtLeast => Relation::AtLeast,
            Comparison::Equal => Relation::Equal,
            _ => return Err(error("qsym::bad_claim", "a claim compares with `<=`, `>=` or `==`", span)),
        };
        let side = |side: &syntax::Side| match side {
            syntax::Side::Operator(expr) => self.evaluator().hermitian(expr).map(Side::Operator),
            syntax::Side::Query(written) => match self.evaluator().query(written)? {
                query if query.signed && claim.by.is_some() => {
                    let error =
                        error("qsym::not_positive", "under `by`, the post-expectation must be positive", written.span);
                    Err(error.help("add a multiple of `I` to it, or leave the `by` out"))
                }
                query => Ok(Side::Query(query)),
            },
        };
        let (left, right) = (side(&claim.left)?, side(&claim.right)?);
        let by = claim.by.as_ref().map(|method| self.justification(claim, method)).transpose()?;
        Ok(Claim { location: self.location(span), left, relation, right, by })
    }

    fn justification(&self, claim: &syntax::Claim, method: &Method) -> Result<Justification> {
        let (query, bounds_above) = bounded_query(claim, method)?;
        let misfit = |message: &str, help: &str| Err(error("qsym::bad_claim", message, method.span).help(help));
        match (method.name.text.as_str(), &method.family, query.transformer) {
            ("induction" | "chain", _, Transformer::Moment) => {
                misfit("no `by` applies to a moment", "leave the `by` out")
            }
            ("induction", None, Transformer::Wlp) if bounds_above => {
                misfit("induction bounds `wlp` from below", "write `wlp[L](B) >= A by induction`")
            }
            ("induction", None, transformer) if !bounds_above && transformer != Transformer::Wlp => {
                misfit("induction bounds `wp` and `ert` from above", "a lower bound needs `by chain(k: G)`")
            }
            ("induction", None, _) => Ok(Justification::Induction),
            ("chain", Some(_), transformer) if bounds_above || transformer == Transformer::Wlp => {
                misfit("a chain bounds `wp` and `ert` from below", "write `by induction` for the other bounds")
            }
            ("chain", Some((name, family)), _) => {
                if matches!(self.scope.get(&name.text), Some(crate::scope::Binding::Register(_))) {
                    let error = error("qsym::duplicate", format!("`{}` is a register", name.text), name.span);
                    return Err(error.help("the index of a chain needs a name of its own"));
                }
                let mut evaluator = Evaluator::new(&self.scope, self.source);
                evaluator.bind_form(&name.text, &Affine::var(variable::chain()));
                Ok(Justification::Chain { index: variable::chain(), family: evaluator.hermitian(family)? })
            }
            (name, ..) => {
                let help = nearest(name, ["induction", "chain"])
                    .unwrap_or("write `by induction` or `by chain(k: G)`".to_owned());
                misfit("this is no method of proof", &help)
            }
        }
    }

    /// What can be checked only once the whole program is known, since a claim may precede its label.
    pub(super) fn check_parts(&self, claim: &syntax::Claim) -> Result<()> {
        for side in [&claim.left, &claim.right] {
            let syntax::Side::Query(query) = side else { continue };
            if !self.scope.subject_of(query)?.is_loop && claim.by.is_some() {
                let error = error("qsym::bad_claim", "a `by` is about one loop, and this query is not", query.span);
                return Err(error.help("label the loop, `L: while …`, and write `ert[L]`"));
            }
        }
        Ok(())
    }
}

/// The query of a claim with a `by`, and whether the claim bounds it from above.
fn bounded_query<'a>(claim: &'a syntax::Claim, method: &Method) -> Result<(&'a syntax::Query, bool)> {
    let misfit = |message: &str| -> Error { error("qsym::bad_claim", message, method.span) };
    let (query, above) = match (&claim.left, &claim.right) {
        (syntax::Side::Query(query), syntax::Side::Operator(_)) => (query, Comparison::AtMost),
        (syntax::Side::Operator(_), syntax::Side::Query(query)) => (query, Comparison::AtLeast),
        _ => return Err(misfit("a `by` needs a query on one side and an operator on the other")),
    };
    if claim.relation == Comparison::Equal {
        return Err(
            misfit("a `by` proves one inequality").help("claim `<=` and `>=` separately, or leave the `by` out")
        );
    }
    Ok((query, claim.relation == above))
}
