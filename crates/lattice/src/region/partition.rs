//! The common refinement of overlapping regions.

use super::Region;
use super::progression::Progression;
use crate::{Constraint, Reg};
use qsym_algebra::{Rational, limit};
use std::collections::{BTreeMap, BTreeSet};

/// Disjoint cells that cover the union, each with the increasing indices of the regions that contain it.
pub fn partition(regions: &[Region]) -> Vec<(Region, Vec<usize>)> {
    let mut copies: BTreeMap<&Region, Vec<usize>> = BTreeMap::new();
    for (index, region) in regions.iter().enumerate() {
        copies.entry(region).or_default().push(index);
    }
    let (distinct, copies): (Vec<&Region>, Vec<Vec<usize>>) = copies.into_iter().unzip();
    let is_plain = |region: &&Region| {
        region.is_box() && !region.constraints.iter().any(|constraint| matches!(constraint, Constraint::Divisible(..)))
    };
    let (plain, others): (Vec<usize>, Vec<usize>) = (0..distinct.len()).partition(|index| is_plain(&distinct[*index]));
    let mut cells = match plain[..] {
        [] => Vec::new(),
        [only] => vec![(distinct[only].clone(), plain)],
        _ => {
            let axes: BTreeSet<Reg> = plain.iter().flat_map(|index| distinct[*index].registers()).collect();
            let boxes = sweep(&distinct, plain, &axes.into_iter().collect::<Vec<_>>());
            boxes
                .into_iter()
                .map(|(constraints, members)| (Region { constraints: constraints.into() }, members))
                .collect()
        }
    };
    for index in others {
        refine(&mut cells, distinct[index], index);
    }
    for (_, members) in &mut cells {
        *members = members.iter().flat_map(|member| &copies[*member]).copied().collect();
        members.sort_unstable();
    }
    cells
}

/// Adds one region to a partition.
fn refine(cells: &mut Vec<(Region, Vec<usize>)>, region: &Region, index: usize) {
    limit::poll();
    let mut uncovered = vec![region.clone()];
    for at in 0..cells.len() {
        let Some(common) = cells[at].0.intersect(region) else { continue };
        uncovered = uncovered.iter().flat_map(|piece| piece.subtract(&cells[at].0)).collect();
        let members = cells[at].1.clone();
        let outside = std::mem::replace(&mut cells[at].0, common).outside(&cells[at].0);
        cells[at].1.push(index);
        cells.extend(outside.into_iter().map(|piece| (piece, members.clone())));
    }
    cells.extend(uncovered.into_iter().map(|piece| (piece, vec![index])));
}

type Cell = (Vec<Constraint>, Vec<usize>);

/// Partitions boxes by a sweep along the first axis. A cell of the other axes lasts for as long as it is unchanged.
fn sweep(boxes: &[&Region], members: Vec<usize>, axes: &[Reg]) -> Vec<Cell> {
    let Some((&reg, other_axes)) = axes.split_first() else { return vec![(Vec::new(), members)] };
    limit::poll();
    // At each position, the boxes that begin there and those that have ended; `None` is −∞.
    let mut events: BTreeMap<Option<Rational>, Vec<usize>> = BTreeMap::new();
    for member in members {
        let values = boxes[member].progression(reg).expect("a box is a product of progressions");
        events.entry(values.lower).or_default().push(member);
        if let Some(upper) = values.upper {
            events.entry(Some(upper + Rational::one())).or_default().push(member);
        }
    }
    let mut cells = Vec::new();
    let mut close = |(rest, members): Cell, lower: Option<Rational>, upper: Option<Rational>| {
        let mut constraints = Vec::new();
        Progression { lower, upper, residue: Rational::zero(), modulus: Rational::one() }
            .describe(reg, &mut constraints);
        constraints.extend(rest);
        cells.push((constraints, members));
    };
    let mut active = BTreeSet::new();
    let mut open: BTreeMap<Cell, Option<Rational>> = BTreeMap::new();
    for (position, toggled) in events {
        for member in toggled {
            if !active.remove(&member) {
                active.insert(member);
            }
        }
        let section =
            if active.is_empty() { Vec::new() } else { sweep(boxes, active.iter().copied().collect(), other_axes) };
        let mut ended = std::mem::take(&mut open);
        for cell in section {
            let start = ended.remove(&cell).unwrap_or_else(|| position.clone());
            open.insert(cell, start);
        }
        for (cell, start) in ended {
            close(cell, start, position.as_ref().map(|position| position - Rational::one()));
        }
    }
    for (cell, start) in open {
        close(cell, start, None);
    }
    cells
}
