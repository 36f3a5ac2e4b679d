//! Bands along one direction, as overlapping positive blocks.
//!
//! Rows are grouped into cells, so that only neighbouring cells meet: D(n) within a cell, B(n) to the next. On each
//! long stretch the blocks [[P(n), B(n)], [B(n)†, D(n + 1) − P(n + 1)]] are taken away, for a P that floats propose.
//! If those are positive, and what is left around the stretches' ends splits into positive blocks, so is the operator.

use super::Failure;
use super::banded::by_blocks;
use super::blocks::Family;
use super::certificate::Step;
use super::graph::{Edge, Graph, Site, translation};
use super::hermitian::Hermitian;
use super::riccati::{self, Dense};
use qsym_algebra::{Complex64, Rational, Scalar};
use qsym_lattice::{Affine, Constraint, ExpPoly, Monomial, Point, Reg, Region, partition};
use std::collections::{BTreeMap, BTreeSet};

/// The most sites of a cell.
const LARGEST_CELL: usize = 32;
/// How many cells at each end of a stretch are left to the exact remainder, in each attempt.
const MARGINS: [i64; 4] = [0, 4, 24, 100];
/// The most sites at one end of a stretch.
const LARGEST_END: usize = 220;
/// The greatest denominators with which a proposal is rounded.
const DENOMINATORS: [u64; 3] = [16, 1000, 1 << 24];

/// Adds to `suspects` the places where an attempt failed.
pub(super) fn prove(graph: &Graph, suspects: &mut Vec<Point>) -> Option<Vec<Step>> {
    let chain = Chain::new(graph)?;
    let stretches = chain.stretches()?;
    for margin in MARGINS.into_iter().filter(|margin| *margin as usize * chain.size() <= LARGEST_END) {
        for is_extreme in [false, true] {
            let (mut steps, mut edges) = (Vec::new(), graph.edges.clone());
            let mut inner =
                stretches.iter().filter_map(|stretch| Some((stretch, chain.interior(&stretch.region, margin)?)));
            let is_covered = inner.all(|(stretch, region)| {
                let mut proposals =
                    chain.proposals(stretch, is_extreme).into_iter().map(|p| chain.blocks(stretch, &p, &region));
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
        let stretch = |(region, members): (Region, Vec<usize>)| Stretch {
            region,
            entries: members.iter().map(|at| entries[*at].clone()).collect(),
        };
        let is_long =
            |stretch: &Stretch| self.interior(&stretch.region, 2).is_some() && self.band(stretch).next().is_some();
        Some(partition(&regions).into_iter().map(stretch).filter(is_long).collect())
    }

    fn interior(&self, region: &Region, margin: i64) -> Option<Region> {
        [-margin, margin].iter().try_fold(region.clone(), |inner, cells| {
            inner.intersect(&region.preimage(&translation(&self.step, cells * self.width))?)
        })
    }

    fn band<'s>(&self, stretch: &'s Stretch) -> impl Iterator<Item = &'s ExpPoly> {
        let size = self.size();
        stretch.entries.entries.iter().filter(move |(at, _)| at.0 < size && at.1 >= size).map(|entry| entry.1)
    }

    /// Candidates for P: one for each monomial of the entries, added up; or that of the band's leading monomial,
    /// growing as the band does.
    fn proposals(&self, stretch: &Stretch, is_extreme: bool) -> Vec<Hermitian> {
        // The extreme solutions leave the most to the stretch's lower end, and to its upper end.
        let has_lower_end = stretch.region.bounds(&Affine::var(self.axis)).0.is_some();
        let mixture = if !is_extreme {
            0.5
        } else if has_lower_end {
            0.0
        } else {
            1.0
        };
        let monomials: BTreeSet<&Monomial> =
            stretch.entries.entries.values().flat_map(|entry| entry.terms()).map(|term| term.0).collect();
        let splits: BTreeMap<&Monomial, Split> =
            monomials.iter().filter_map(|m| Some((*m, self.split(stretch, m, mixture)?))).collect();
        let mut proposals: Vec<Hermitian> = Vec::new();
        for denominator in DENOMINATORS {
            let mut termwise = Hermitian::default();
            for monomial in &monomials {
                let part = match splits.get(monomial) {
                    Some(split) => split.rounded(denominator),
                    None => self
                        .cell(stretch, monomial, 0)
                        .into_iter()
                        .map(|(at, c)| (at, c * Scalar::ratio(1, 2)))
                        .collect(),
                };
                part.into_iter()
                    .for_each(|(at, c)| termwise.entries.entry(at).or_default().add_term((*monomial).clone(), c));
            }
            let proportional = self.band(stretch).filter_map(|growth| {
                let (top, lead) = growth.terms().max_by_key(|term| term.0.degree())?;
                let weight = growth.scale(&lead.inv()?).re();
                Some(splits.get(top)?.rounded(denominator).into_iter().map(|(at, c)| (at, weight.scale(&c))).collect())
            });
            for proposal in proportional.take(1).chain([termwise.map(ExpPoly::clone)]) {
                if proposals.iter().all(|other| other.entries != proposal.entries) {
                    proposals.push(proposal);
                }
            }
        }
        proposals
    }

    /// The coefficients of a monomial, between the first cell and the one `cells` further.
    fn cell(&self, stretch: &Stretch, monomial: &Monomial, cells: usize) -> BTreeMap<(usize, usize), Scalar> {
        let size = self.size();
        let inside = stretch.entries.entries.iter().filter(|(at, _)| at.0 < size && at.1 / size == cells);
        inside.map(|(at, entry)| ((at.0, at.1 % size), entry.coefficient(monomial))).collect()
    }

    fn split(&self, stretch: &Stretch, monomial: &Monomial, mixture: f64) -> Option<Split> {
        let [diagonal, band] = [0, 1].map(|cells| self.cell(stretch, monomial, cells));
        let floats = |entries: &BTreeMap<(usize, usize), Scalar>, unit: f64| {
            let entry =
                |r, c| entries.get(&(r, c)).map_or(Some(Complex64::ZERO), |value| Some(value.to_complex()? / unit));
            (0..self.size()).map(|r| (0..self.size()).map(|c| entry(r, c)).collect()).collect::<Option<Dense>>()
        };
        let sized = diagonal
            .iter()
            .filter(|(at, _)| at.0 == at.1)
            .filter_map(|(_, value)| Some((value.to_complex()?.re, value)));
        let (size, unit) = sized.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|largest| largest.0 > 0.0)?;
        let rate = monomial.exponential_part().evaluate(&self.step).to_complex()?.norm().powi(self.width as i32);
        let [least, greatest] = riccati::extremes(&floats(&diagonal, size)?, &floats(&band, size * rate.sqrt())?)?;
        let mixed = |(low, high): (Vec<Complex64>, Vec<Complex64>)| {
            low.iter().zip(high).map(|(a, b)| a * (1.0 - mixture) + b * mixture).collect()
        };
        Some(Split { unit: unit.re(), shares: least.into_iter().zip(greatest).map(mixed).collect() })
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

/// A proposal for one monomial's part of P, as shares of an exact number.
struct Split {
    unit: Scalar,
    shares: Dense,
}

impl Split {
    fn rounded(&self, denominator: u64) -> BTreeMap<(usize, usize), Scalar> {
        let round = |value: f64| Scalar::from(Rational::approximate(value, denominator));
        let mut entries = BTreeMap::new();
        for (r, row) in self.shares.iter().enumerate() {
            for (c, share) in row.iter().enumerate().skip(r) {
                let value = (round(share.re) + Scalar::i() * round(if r == c { 0.0 } else { share.im })) * &self.unit;
                entries.extend([((c, r), value.conj()), ((r, c), value)]);
            }
        }
        entries
    }
}
