//! The parameter values that a formula holds for, in words or as a predicate.

use super::{Math, Notation, Style};
use crate::parameters::{Condition, Span};
use std::ops::Bound;

impl Notation<'_> {
    /// Such as "for p ≥ 1/2, provided that p − r ≠ 0"; nothing if it always holds.
    pub fn remark(&self, condition: &Condition) -> String {
        let range = self.range(condition, Math::to_string).map(|range| format!("for {range}"));
        let provisos = self.provisos(condition, Math::to_string).map(|provisos| format!("provided that {provisos}"));
        range.into_iter().chain(provisos).collect::<Vec<_>>().join(", ")
    }

    /// The condition as a predicate of the language.
    pub fn predicate(&self, condition: &Condition) -> String {
        let plain = |math: &Math| math.text().to_owned();
        match (self.range(condition, plain), self.provisos(condition, plain)) {
            (Some(range), Some(provisos)) => format!("({range}) and {provisos}"),
            (range, provisos) => range.or(provisos).unwrap_or_else(|| "true".into()),
        }
    }

    fn provisos(&self, condition: &Condition, show: fn(&Math) -> String) -> Option<String> {
        let each = condition.provisos.iter().map(|x| show(&self.relation(&self.scalar(x), "≠", &self.symbols("0"))));
        Some(each.collect::<Vec<_>>().join(" and ")).filter(|text| !text.is_empty())
    }

    fn range(&self, condition: &Condition, show: fn(&Math) -> String) -> Option<String> {
        let (name, spans) = condition.within.as_ref()?;
        let name = self.name(name);
        let compare = |left: &Math, sign, value| self.relation(left, sign, &self.angle(value));
        let holes = spans.windows(2).map(|pair| match (&pair[0].upper, &pair[1].lower) {
            (Bound::Excluded(a), Bound::Excluded(b)) if a == b => Some(show(&compare(&name, "≠", a))),
            _ => None,
        });
        let is_whole = spans[0].lower == Bound::Unbounded && spans[spans.len() - 1].upper == Bound::Unbounded;
        if let Some(holes) = holes.collect::<Option<Vec<_>>>().filter(|_| is_whole) {
            return Some(holes.join(" and "));
        }
        let equals = if self.style == Style::Ascii { "==" } else { "=" };
        let interval = |Span { lower, upper }| {
            let left = match (&lower, &upper) {
                (Bound::Included(a), Bound::Included(b)) if a == b => {
                    return self.relation(&name, equals, &self.angle(a));
                }
                (Bound::Included(a), Bound::Unbounded) => return self.relation(&name, "≥", &self.angle(a)),
                (Bound::Excluded(a), Bound::Unbounded) => return self.relation(&name, ">", &self.angle(a)),
                (Bound::Included(a), _) => self.relation(&self.angle(a), "≤", &name),
                (Bound::Excluded(a), _) => self.relation(&self.angle(a), "<", &name),
                (Bound::Unbounded, _) => name.clone(),
            };
            match &upper {
                Bound::Included(b) => self.relation(&left, "≤", &self.angle(b)),
                Bound::Excluded(b) => self.relation(&left, "<", &self.angle(b)),
                Bound::Unbounded => left,
            }
        };
        Some(spans.iter().cloned().map(interval).map(|math| show(&math)).collect::<Vec<_>>().join(" or "))
    }
}
