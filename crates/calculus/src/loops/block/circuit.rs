//! A channel as a straight-line program on integers, over just the matrix positions that can be nonzero.
//!
//! A number is its integer coordinates in a [`Basis`], and each node has one denominator for all its entries, so that
//! applying Φ takes no gcd. The *unknowns* are the positions of every head, the loop's own first.

use super::channel::{Channel, Head};
use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig};
use qsym_algebra::{Basis, Matrix, Scalar, limit};
use rustc_hash::FxHashMap;
use std::ops::Range;

const MAX_EDGES: usize = 1 << 25;

pub(crate) type Position = (u32, u32);

/// Multiplication by a number: coordinate `.0` gains coordinate `.1` times `.2`.
pub(crate) type Multiplier = Vec<(usize, usize, IBig)>;

/// For each row of a matrix, its columns and the numbers of their weights.
type Rows = Vec<Vec<(u32, u32)>>;

/// Positions, numbered in the order in which they are met.
#[derive(Default)]
struct Table {
    positions: Vec<Position>,
    numbers: FxHashMap<Position, u32>,
}

impl Table {
    fn number(&mut self, position: Position) -> u32 {
        *self.numbers.entry(position).or_insert_with(|| {
            self.positions.push(position);
            self.positions.len() as u32 - 1
        })
    }
}

/// Half of a term: X ↦ XK, or X ↦ K†X.
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    left: bool,
    rows: Rows,
    /// Where the edges of each position of `from` end.
    ends: Vec<u32>,
    edges: Vec<(u32, u32)>,
    pub weights: Vec<Multiplier>,
}

impl Link {
    /// The positions of `to` that this position of `from` adds to, each with the number of its weight.
    pub fn edges(&self, position: usize) -> &[(u32, u32)] {
        let start = position.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.edges[start as usize..self.ends[position] as usize]
    }
}

pub(crate) struct Circuit {
    pub degree: usize,
    pub heads: Vec<Head>,
    /// A node is complete before a link reads it.
    pub links: Vec<Link>,
    /// The two nodes of a head share their positions.
    table_of: Vec<usize>,
    tables: Vec<Table>,
    denominators: Vec<UBig>,
}

pub(crate) fn lcm(a: UBig, b: &UBig) -> UBig {
    if (&a % b).is_zero() { a } else { b / (&a).gcd(b) * a }
}

impl Circuit {
    /// The positions are those that the loop's rounds can lead to from `seeds`. `None` if they are too many.
    pub fn new(channel: &Channel, basis: &Basis, seeds: impl Iterator<Item = Position>) -> Option<Self> {
        let nodes = channel.nodes + channel.terms.len();
        let mut circuit = Self {
            degree: basis.degree(),
            heads: channel.heads.clone(),
            links: Vec::new(),
            table_of: (0..nodes).collect(),
            tables: std::iter::repeat_with(Table::default).take(nodes).collect(),
            denominators: vec![UBig::ONE; nodes],
        };
        channel.heads.iter().for_each(|head| circuit.table_of[head.output] = head.input);
        circuit.connect(channel, basis)?;
        seeds.for_each(|seed| _ = circuit.tables[0].number(seed));
        circuit.spread()?;
        Some(circuit)
    }

    fn connect(&mut self, channel: &Channel, basis: &Basis) -> Option<()> {
        let mut known: FxHashMap<Scalar, (Multiplier, UBig)> = FxHashMap::default();
        let mut fractions = Vec::new();
        for (term, half) in channel.terms.iter().zip(channel.nodes..) {
            limit::poll();
            let (rows, values) = numbered(&term.kraus);
            for (from, to, left) in [(term.from, half, false), (half, term.to, true)] {
                let mut own = Vec::new();
                for value in values.iter().map(|&value| if left { value.conj() } else { value.clone() }) {
                    if !known.contains_key(&value) {
                        known.insert(value.clone(), multiplier(basis, &value)?);
                    }
                    let (weight, denominator) = &known[&value];
                    let denominator = denominator * &self.denominators[from];
                    self.denominators[to] = lcm(self.denominators[to].clone(), &denominator);
                    own.push((weight.clone(), denominator));
                }
                fractions.push(own);
                self.links.push(Link {
                    from,
                    to,
                    left,
                    rows: rows.clone(),
                    ends: vec![],
                    edges: vec![],
                    weights: vec![],
                });
            }
        }
        for (link, fractions) in self.links.iter_mut().zip(fractions) {
            let widened = fractions.into_iter().map(|(weight, denominator): (Multiplier, UBig)| {
                let factor = &self.denominators[link.to] / denominator;
                weight.into_iter().map(|(a, b, by)| (a, b, by * &factor)).collect()
            });
            link.weights = widened.collect();
        }
        Some(())
    }

    /// Gives every position its edges, until no new position appears.
    fn spread(&mut self) -> Option<()> {
        let (mut edges, mut growing) = (0, true);
        while std::mem::take(&mut growing) {
            for link in &mut self.links {
                limit::poll();
                let (from, to) = (self.table_of[link.from], self.table_of[link.to]);
                while let Some(&(row, column)) = self.tables[from].positions.get(link.ends.len()) {
                    let steps = &link.rows[if link.left { row } else { column } as usize];
                    for &(next, weight) in steps {
                        let position = if link.left { (next, column) } else { (row, next) };
                        link.edges.push((self.tables[to].number(position), weight));
                    }
                    link.ends.push(link.edges.len() as u32);
                    edges += steps.len() + 1;
                    growing = true;
                    (edges <= MAX_EDGES).then_some(())?;
                }
            }
        }
        Some(())
    }

    pub fn nodes(&self) -> usize {
        self.table_of.len()
    }

    pub fn positions(&self, node: usize) -> &[Position] {
        &self.tables[self.table_of[node]].positions
    }

    pub fn number(&self, node: usize, position: Position) -> Option<usize> {
        self.tables[self.table_of[node]].numbers.get(&position).map(|&number| number as usize)
    }

    /// The integers of a node are its entries times this, if those of the inputs are their entries.
    pub fn denominator(&self, node: usize) -> &UBig {
        &self.denominators[node]
    }

    /// Each head with the range of its unknowns.
    pub fn unknowns(&self) -> impl Iterator<Item = (Head, Range<usize>)> {
        self.heads.iter().scan(0, |start, &head| {
            let range = *start..*start + self.positions(head.input).len();
            *start = range.end;
            Some((head, range))
        })
    }

    /// X − Φ(X) at each head, times the denominator of its output. Each unknown takes `degree` integers.
    pub fn defect(&self, x: &[IBig]) -> Vec<IBig> {
        let short = x.iter().map(|value| i128::try_from(value).ok()).collect::<Option<Vec<i128>>>();
        let image = short.and_then(|short| self.run(&short)).map(|image| image.into_iter().map(IBig::from).collect());
        let mut image: Vec<IBig> = image.or_else(|| self.run(x)).expect("long integers do not overflow");
        for (head, range) in self.unknowns() {
            for at in range.start * self.degree..range.end * self.degree {
                image[at] = &x[at] * self.denominator(head.output) - &image[at];
            }
        }
        image
    }

    /// `None` on overflow.
    fn run<T: Integer>(&self, x: &[T]) -> Option<Vec<T>> {
        let degree = self.degree;
        let mut values: Vec<Vec<T>> = vec![Vec::new(); self.nodes()];
        for (head, range) in self.unknowns() {
            values[head.input] = x[range.start * degree..range.end * degree].to_vec();
        }
        let mut readers = vec![0; self.nodes()];
        self.links.iter().for_each(|link| readers[link.from] += 1);
        for link in &self.links {
            let narrowed =
                |weight: &Multiplier| weight.iter().map(|(a, b, by)| Some((*a, *b, T::weight(by)?))).collect();
            let weights: Vec<Vec<_>> = link.weights.iter().map(narrowed).collect::<Option<_>>()?;
            let mut sums = std::mem::take(&mut values[link.to]);
            sums.resize(self.positions(link.to).len() * degree, T::default());
            for (position, value) in values[link.from].chunks(degree).enumerate() {
                if position % 64 == 0 {
                    limit::poll();
                }
                for &(target, weight) in link.edges(position) {
                    for (a, b, by) in &weights[weight as usize] {
                        sums[target as usize * degree + a].add_product(&value[*b], by)?;
                    }
                }
            }
            values[link.to] = sums;
            readers[link.from] -= 1;
            if readers[link.from] == 0 {
                values[link.from] = Vec::new();
            }
        }
        let mut image = Vec::with_capacity(x.len());
        for (head, range) in self.unknowns() {
            image.append(&mut values[head.output]);
            image.resize(range.end * degree, T::default());
        }
        Some(image)
    }
}

/// The rows of a matrix, with its distinct entries numbered.
fn numbered(matrix: &Matrix) -> (Rows, Vec<&Scalar>) {
    let (mut rows, mut values, mut numbers) = (vec![Vec::new(); matrix.dim()], Vec::new(), FxHashMap::default());
    for (row, column, value) in matrix.entries() {
        let number = *numbers.entry(value).or_insert_with(|| {
            values.push(value);
            values.len() as u32 - 1
        });
        rows[*row].push((*column as u32, number));
    }
    (rows, values)
}

/// Multiplication by `value`, over a denominator.
fn multiplier(basis: &Basis, value: &Scalar) -> Option<(Multiplier, UBig)> {
    let products: Vec<Scalar> = basis.elements().iter().map(|element| element * value).collect();
    let (columns, denominator) = basis.integers(&products)?;
    let entries = columns.into_iter().enumerate().filter(|(_, by)| !by.is_zero());
    Some((entries.map(|(at, by)| (at % basis.degree(), at / basis.degree(), by)).collect(), denominator))
}

trait Integer: Clone + Default {
    type Weight;
    fn weight(by: &IBig) -> Option<Self::Weight>;
    fn add_product(&mut self, value: &Self, by: &Self::Weight) -> Option<()>;
}

impl Integer for i128 {
    type Weight = i64;

    fn weight(by: &IBig) -> Option<i64> {
        by.try_into().ok()
    }

    fn add_product(&mut self, value: &Self, by: &i64) -> Option<()> {
        *self = self.checked_add(value.checked_mul(i128::from(*by))?)?;
        Some(())
    }
}

impl Integer for IBig {
    type Weight = IBig;

    fn weight(by: &IBig) -> Option<IBig> {
        Some(by.clone())
    }

    fn add_product(&mut self, value: &Self, by: &IBig) -> Option<()> {
        match by {
            _ if by.is_one() => *self += value,
            _ if *by == IBig::NEG_ONE => *self -= value,
            _ => *self += value * by,
        }
        Some(())
    }
}
