//! Bands along one direction, as overlapping positive blocks.
//!
//! Rows are grouped into cells, so that only neighbouring cells meet: D(n) within a cell, B(n) to the next. On each
//! long stretch the blocks [[P(n), B(n)], [B(n)†, D(n + 1) − P(n + 1)]] are taken away, for a P that floats propose.
//! If those are positive, and what is left around the stretches' ends splits into positive blocks, so is the operator.

use super::Failure;
use super::banded::by_blocks;
use super::blocks::Family;
use super::certificate::Step;
use super::graph::{Edge, Graph, Site};
use super::hermitian::Hermitian;
use super::proposal::Cells;
use qsym_algebra::{Rational, Scalar};
use qsym_lattice::{Affine, Constraint, Point, Reg, Region, partition, translation};
use std::collections::BTreeSet;

/// The most sites of a cell.
const LARGEST_CELL: usize = 32;
/// How many cells at each end of a stretch are left to the exact remainder, in each attempt.
const MARGINS: [i64; 4] = [0, 4, 24, 100];
/// The most sites at one end of a stretch.
const LARGEST_END: usize = 220;

/// Adds to `suspects` the places where an attempt failed.
pub(super) fn prove(graph: &Graph, suspects: &mut Vec<Point>) -> Option<Vec<Step>> {
    let chain = Chain::new(graph)?;
    let stretches = chain.stretches()?;
    for margin in MARGINS.into_iter().filter(|margin| *margin as usize * chain.size() <= LARGEST_END) {
        for kind in 0..2 {
            let (mut steps, mut edges) = (Vec::new(), graph.edges.clone());
            let mut inner =
                stretches.iter().filter_map(|stretch| Some((stretch, chain.interior(&stretch.region, margin)?)));
            let is_covered = inner.all(|(stretch, region)| {
                let mut proposals = stretch.proposals[kind].iter().map(|p| chain.blocks(stretch, p, &region));
                let reason = "it is one of overlapping blocks whose pivots are nonnegative";
                let accepted = proposals.find_map(|family| Some((family.decide(&graph.finite, reason).ok()?, family)));
                accepted
                    .and_then(|(shown, family)| {
                        steps.extend(shown);
                        chain.take_away(&family, &mut edges)
                    })
                    .is_some()
            });
            if !is_covered {
                continue;
            }
            let remainder = Graph::on(&graph.assemble(edges).disjoint(), graph.finite.clone());
            match by_blocks(&remainder, (4 * margin as usize + 12) * chain.size()) {
                Some(Ok(ends)) => return Some([steps, ends].concat()),
                Some(Err(Failure::Negative(vector))) => suspects.extend(vector.into_keys().take(1)),
                _ => {}
            }
        }
    }
    None
}

struct Chain<'a> {
    graph: &'a Graph,
    states: Vec<usize>,
    /// Every shift is a multiple of it.
    step: Point,
    /// A register that one step raises by 1.
    axis: Reg,
    /// The steps in a cell.
    width: i64,
}

/// First cells on which the entries within two neighbouring cells keep their formulas.
struct Stretch {
    region: Region,
    entries: Hermitian,
    /// Candidates for P: balanced ones, and those that leave the most to the stretch's end.
    proposals: [Vec<Hermitian>; 2],
}

impl<'a> Chain<'a> {
    fn new(graph: &'a Graph) -> Option<Self> {
        let as_form = |edge: &Edge| {
            let amounts = edge.shift.iter().map(|(reg, amount)| Some((*reg, amount.as_constant()?.clone())));
            Some(Affine::new(amounts.collect::<Option<Vec<_>>>()?, Rational::zero()).primitive())
        };
        let shifts: BTreeSet<_> =
            graph.edges.iter().filter(|edge| !edge.shift.is_empty()).map(as_form).collect::<Option<_>>()?;
        let direction = &shifts.first()?.0;
        let (axis, sign) = direction.terms().iter().find(|term| term.1.abs().is_one())?.clone();
        let step: Point = direction.scale(&sign).terms().iter().cloned().collect();
        let mut period = Rational::one();
        for edge in &graph.edges {
            for constraint in edge.region.constraints() {
                if let Constraint::Divisible(form, modulus) = constraint {
                    period = period.lcm(&(form.linear().evaluate(&step) / modulus).denom());
                }
            }
        }
        let reach = shifts.iter().map(|shift| shift.1.abs()).max()?;
        let width = ((reach / &period).ceil() * period).to_i64().filter(|width| *width <= LARGEST_CELL as i64)?;
        let chain = Self { graph, states: graph.states(), step, axis, width };
        let is_plain = shifts.iter().all(|shift| shift.0 == *direction)
            && graph.edges.iter().all(|edge| edge.value.denominator.is_one());
        (is_plain && chain.size() <= LARGEST_CELL).then_some(chain)
    }

    /// The sites of one cell.
    fn size(&self) -> usize {
        self.width as usize * self.states.len()
    }

    fn stretches(&self) -> Option<Vec<Stretch>> {
        let ends = [0, 2 * self.width - 1].map(|steps| translation(&self.step, steps));
        let ranges = ends.iter().flatten().flat_map(|(reg, value)| reg.admits(value));
        let base = Region::new(ranges.chain([Constraint::Divisible(Affine::var(self.axis), self.width.into())]))?;
        let index = |steps: i64, state: usize| {
            Some(steps as usize * self.states.len() + self.states.binary_search(&state).ok()?)
        };
        let (mut regions, mut entries) = (Vec::new(), Vec::new());
        for steps in 0..2 * self.width {
            let position = translation(&self.step, steps);
            for edge in &self.graph.edges {
                let target = steps + edge.shift.get(&self.axis).map_or(Some(0), |amount| amount.offset().to_i64())?;
                let region = edge.region.substitute(&position).and_then(|region| region.intersect(&base));
                if let Some(region) = region.filter(|_| (0..2 * self.width).contains(&target)) {
                    regions.push(region);
                    entries.push((
                        (index(steps, edge.row)?, index(target, edge.column)?),
                        edge.value.numerator.substitute(&position),
                    ));
                }
            }
        }
        let stride: Point = self.step.iter().map(|(reg, d)| (*reg, d * Rational::from(self.width))).collect();
        let stretch = |(region, members): (Region, Vec<usize>)| {
            self.interior(&region, 2)?;
            let entries: Hermitian = members.iter().map(|at| entries[*at].clone()).collect();
            let cells = Cells::new(&entries, self.size(), stride.clone())?;
            let extreme = if region.bounds(&Affine::var(self.axis)).0.is_some() { 0.0 } else { 1.0 };
            Some(Stretch { region, entries, proposals: [0.5, extreme].map(|mixture| cells.proposals(mixture)) })
        };
        Some(partition(&regions).into_iter().filter_map(stretch).collect())
    }

    fn interior(&self, region: &Region, margin: i64) -> Option<Region> {
        [-margin, margin].iter().try_fold(region.clone(), |inner, cells| {
            inner.intersect(&region.preimage(&translation(&self.step, cells * self.width))?)
        })
    }

    fn blocks(&self, stretch: &Stretch, proposal: &Hermitian, region: &Region) -> Family {
        let size = self.size();
        let mut block: Hermitian =
            stretch.entries.entries.clone().into_iter().filter(|(at, _)| at.0.max(at.1) >= size).collect();
        for (at, share) in &proposal.entries {
            block.entries.insert(*at, share.clone());
            *block.entries.entry((at.0 + size, at.1 + size)).or_default() -=
                share.substitute(&translation(&self.step, self.width));
        }
        let sites = (0..2 * self.width).flat_map(|steps| {
            self.states.iter().map(move |&state| Site { state, position: translation(&self.step, steps) })
        });
        // Blocks are decided as Hermitian, so they are made so.
        let symmetric = |&(r, c): &(usize, usize)| {
            let mean = (block.get(r, c) + block.get(c, r).conj()).scale(&Scalar::ratio(1, 2));
            [((c, r), mean.conj().into()), ((r, c), mean.into())]
        };
        Family {
            region: region.clone(),
            sites: sites.collect(),
            entries: block.entries.keys().flat_map(symmetric).collect(),
        }
    }

    /// Adds the negative of the sum of the family's blocks to the edges.
    fn take_away(&self, family: &Family, edges: &mut Vec<Edge>) -> Option<()> {
        for (&(row, column), value) in &family.entries {
            let back = translation(&self.step, -((row / self.states.len()) as i64));
            let (from, to) = (&family.sites[row], &family.sites[column]);
            let value = (-value.numerator.substitute(&back)).into();
            edges.push(Edge {
                row: from.state,
                column: to.state,
                shift: to.displacement(from),
                region: family.region.preimage(&back)?,
                value,
            });
        }
        Some(())
    }
}
