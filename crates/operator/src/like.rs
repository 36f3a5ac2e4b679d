//! Collecting like terms. Most sums are short and have none, so this works in place.

/// Sorts by key, and replaces the values of a repeated key by their `sum`, which gets them in the order given.
pub(crate) fn collect_like<K: Ord, V>(mut terms: Vec<(K, V)>, sum: impl Fn(Vec<V>) -> V) -> Vec<(K, V)> {
    if terms.is_sorted_by(|a, b| a.0 < b.0) {
        return terms;
    }
    terms.sort_by(|a, b| a.0.cmp(&b.0));
    let mut collected = Vec::with_capacity(terms.len());
    let mut terms = terms.into_iter().peekable();
    while let Some((key, first)) = terms.next() {
        let mut like = std::iter::from_fn(|| terms.next_if(|term| term.0 == key)).map(|term| term.1);
        let value = match like.next() {
            Some(second) => sum([first, second].into_iter().chain(like).collect()),
            None => first,
        };
        collected.push((key, value));
    }
    collected
}
