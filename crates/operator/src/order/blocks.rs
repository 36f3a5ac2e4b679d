//! Operators that are direct sums of finite blocks, such as ∑ proj(|2j − 1⟩ + |2j⟩).
//!
//! Edges are followed from a symbolic row. The region is cut whenever an edge leaves from only a part of it, or two
//! sites meet on only a part of it, so that each family has one shape throughout.

use super::certificate::{Step, Summand};
use super::graph::{Fraction, Graph, Site};
use super::hermitian::Hermitian;
use super::{Failure, Outcome, witness};
use crate::Piece;
use qsym_algebra::{Definiteness, limit};
use qsym_lattice::{Affine, Constraint, Reg, Region, Sign, Substitution, partition};
use std::collections::BTreeMap;

/// How often the regions of one operator may be cut.
const MOST_CUTS: usize = 20_000;

/// For each point of the region, a matrix on distinct sites.
#[derive(Clone)]
pub(super) struct Family {
    pub region: Region,
    pub sites: Vec<Site>,
    pub entries: BTreeMap<(usize, usize), Fraction>,
}

impl Family {
    /// The blocks of a piece that has no shift.
    pub fn of_piece(piece: &Piece, finite: &[Reg]) -> Self {
        let fraction = |numerator| Fraction { numerator, denominator: piece.coefficient.denominator().clone() };
        let entries = piece.coefficient.entries(finite).into_iter().map(|(at, entry)| (at, fraction(entry))).collect();
        Self { region: piece.region.clone(), sites: (0..crate::dimension(finite)).map(Site::at).collect(), entries }
    }

    pub fn matrix(&self) -> Hermitian {
        Hermitian::cleared(&self.entries, &self.region)
    }

    /// Whether every block is positive.
    pub fn decide(&self, finite: &[Reg], reason: &'static str) -> Outcome {
        let matrix = self.matrix();
        match matrix.decide(&self.region) {
            (Sign::Proved(_), inequalities) => {
                let states = self.sites.iter().map(|site| site.values(finite)).collect();
                let summand = Summand::Block { states, entries: matrix.entries };
                Ok(vec![Step { region: self.region.clone(), summand, reason, inequalities }])
            }
            (Sign::Refuted(point), _) => match witness::negative_direction(&matrix.at(&point)) {
                Definiteness::Negative(direction) => {
                    Err(Failure::Negative(witness::vector(direction, |index| self.sites[index].point(finite, &point))))
                }
                _ => Err(Failure::Unknown("the sign of a block may depend on the parameters".into())),
            },
            (Sign::Unknown(why), _) => {
                Err(Failure::Unknown(format!("the sign of a function in a block is not decided: {why}")))
            }
        }
    }
}

/// Whether a block is listed once for each of its rows, or at least once.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listing {
    EachRow,
    EachBlock,
}

/// A family whose edges have been followed up to the given one.
#[derive(Clone)]
struct Partial {
    family: Family,
    site: usize,
    edge: usize,
}

enum Progress {
    Closed,
    /// It must be cut into this part of its region and the rest.
    Cut(Region),
    TooLarge,
}

/// The blocks of a disjoint operator, if none has more than `most` sites. A family's first site has no displacement.
pub(super) fn families(graph: &Graph, most: usize, listing: Listing) -> Option<Vec<Family>> {
    let mut pending = Vec::new();
    for state in graph.states().into_iter().rev() {
        let regions: Vec<Region> = graph.leaving(state).iter().map(|edge| edge.region.clone()).collect();
        for (region, _) in partition(&regions).into_iter().rev() {
            let family = Family { region, sites: vec![Site::at(state)], entries: BTreeMap::new() };
            pending.push(Partial { family, site: 0, edge: 0 });
        }
    }
    let mut covered: BTreeMap<usize, Vec<Region>> = BTreeMap::new();
    let mut found = Vec::new();
    for _ in 0..MOST_CUTS + pending.len() {
        limit::poll();
        let Some(mut partial) = pending.pop() else { return Some(found) };
        let (start, sample) = (&partial.family.region, partial.family.region.sample().unwrap_or_default());
        let seen = covered.get(&partial.family.sites[0].state);
        if seen.is_some_and(|seen| seen.iter().any(|region| region.contains(&sample) && start.is_subset(region))) {
            continue;
        }
        match partial.advance(graph, most) {
            Progress::TooLarge => return None,
            Progress::Cut(inside) => {
                for region in partial.family.region.subtract(&inside).into_iter().chain([inside]) {
                    pending.push(Partial { family: Family { region, ..partial.family.clone() }, ..partial });
                }
            }
            Progress::Closed => {
                let family = partial.family;
                for site in family.sites.iter().filter(|_| listing == Listing::EachBlock) {
                    covered.entry(site.state).or_default().extend(rows_of(site, &family.region));
                }
                found.push(family);
            }
        }
    }
    None
}

/// The positions of a site, if it is at a constant distance from the region's points.
fn rows_of(site: &Site, region: &Region) -> Option<Region> {
    let back =
        |(reg, amount): (Reg, Affine)| Some((reg, Affine::var(reg).shifted(&amount.as_constant().map(|by| -by)?)));
    region.preimage(&site.displacement(&Site::at(0)).into_iter().map(back).collect::<Option<Substitution>>()?)
}

impl Partial {
    fn advance(&mut self, graph: &Graph, most: usize) -> Progress {
        let Family { region, sites, entries } = &mut self.family;
        while let Some(site) = sites.get(self.site).cloned() {
            while let Some(edge) = graph.leaving(site.state).get(self.edge) {
                let conditions =
                    edge.region.constraints().iter().map(|constraint| constraint.substitute(&site.position));
                match region.with_all(conditions) {
                    None => {}
                    Some(inside) if inside != *region && !region.is_subset(&inside) => return Progress::Cut(inside),
                    Some(_) => {
                        let target = site.follow(edge);
                        let meeting = sites.iter().enumerate().filter(|(_, other)| other.may_be(&target)).find_map(
                            |(index, other)| {
                                Some((
                                    index,
                                    region.with_all(target.displacement(other).into_values().map(Constraint::Zero))?,
                                ))
                            },
                        );
                        let column = match meeting {
                            Some((index, inside)) if region.is_subset(&inside) => index,
                            Some((_, inside)) => return Progress::Cut(inside),
                            None if sites.len() == most => return Progress::TooLarge,
                            None => {
                                sites.push(target);
                                sites.len() - 1
                            }
                        };
                        entries.insert((self.site, column), edge.value.substitute(&site.position));
                    }
                }
                self.edge += 1;
            }
            (self.site, self.edge) = (self.site + 1, 0);
        }
        Progress::Closed
    }
}
