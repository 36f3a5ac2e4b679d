//! The simulation: all runs advance together, one step of the paper's clock at a time.
//!
//! Runs that stand at the same instruction and have paid the same form one mixture, so the work depends on the size of
//! the state and not on the number of paths.

use crate::basis::Layout;
use crate::channel::{Channel, Context, check_size};
use crate::code::{Code, END, Operation};
use crate::report::{Distribution, FinalState, Run, Stop};
use crate::start::normalised;
use crate::state::{Echelon, Vector, mass};
use qsym_algebra::{Scalar, limit};
use qsym_lattice::Reg;
use qsym_program::{CostModel, Ket, Reward, Statement};
use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

/// A probability below this may be rounding noise, so it does not make an expectation infinite.
const NOISE: f64 = 1e-22;
/// The same for a share of a vector's mass that is found by subtraction.
const LOSS_NOISE: f64 = 1e-13;

#[derive(Clone, Debug)]
pub struct Settings {
    pub cost: CostModel,
    /// The most steps that any run takes.
    pub steps: u64,
    /// Stop once the mass that is still running is below this.
    pub tolerance: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { cost: CostModel::steps(), steps: 10_000, tolerance: 1e-12 }
    }
}

/// Runs `body` from the mixture ∑ weight · |ket⟩⟨ket|, which is normalised first. Registers that a ket omits are 0.
///
/// A limit that is met on the way ends the run with [`Stop::Limit`]. Parameters must have values.
pub fn run(body: &[Statement], start: &[(Scalar, Ket)], settings: &Settings) -> Run {
    let code = Code::compile(body, &settings.cost);
    let touched = code.actions.iter().flat_map(|action| action.registers());
    let registers: BTreeSet<Reg> = touched.chain(start.iter().flat_map(|(_, ket)| ket.registers.clone())).collect();
    let outcomes: Vec<Reg> = code.actions.iter().filter_map(|action| action.forgets()).collect();
    let layout = Layout::new(registers.iter().copied());
    let mut machine = Machine {
        channels: code.actions.iter().map(|action| Channel::new(action.clone(), &layout)).collect(),
        code: &code,
        settings,
        context: Context::new(layout),
        outcomes: &outcomes,
        now: Frontier::default(),
        later: Frontier::default(),
        tally: Tally::default(),
    };
    let stop = limit::catch(|| machine.run(start)).unwrap_or_else(Stop::Limit);
    let Machine { tally, now, context, .. } = machine;
    let terminated = tally.ended.mass();
    let running = match stop {
        Stop::Limit(_) => (1.0 - terminated - tally.aborted.mass()).max(0.0),
        _ => now.mass(),
    };
    let registers = registers.into_iter().filter(|reg| !outcomes.contains(reg)).collect();
    Run {
        stop,
        steps: tally.steps,
        terminated,
        running,
        aborted: tally.aborted.mass(),
        runtime: tally.runtime,
        reward: tally.reward,
        distribution: tally.ended,
        aborted_distribution: tally.aborted,
        state: FinalState::new(tally.state, context.layout, registers),
    }
}

#[derive(Default)]
struct Tally {
    steps: u64,
    runtime: f64,
    reward: f64,
    ended: Distribution,
    aborted: Distribution,
    state: Echelon,
}

struct Bundle {
    paid: f64,
    vectors: Vec<Vector>,
    /// Whether its vectors came by different ways, so that fewer may serve.
    joined: bool,
}

/// The runs in progress, by address and by what they have paid.
#[derive(Default)]
struct Frontier {
    bundles: BTreeMap<(usize, u64), Bundle>,
    amplitudes: usize,
}

impl Frontier {
    fn add(&mut self, address: usize, paid: f64, vectors: Vec<Vector>, joined: bool) {
        let Some((key, _)) = vectors.first().and_then(|vector| vector.first()) else { return };
        self.amplitudes += vectors.iter().map(Vec::len).sum::<usize>();
        check_size(self.amplitudes, key);
        let empty = Bundle { paid, vectors: Vec::new(), joined: false };
        let bundle = self.bundles.entry((address, Distribution::bin(paid))).or_insert(empty);
        bundle.joined |= joined || !bundle.vectors.is_empty();
        bundle.vectors.extend(vectors);
    }

    /// The bundle that is earliest in the program, so that all that can join it has done so.
    fn pop(&mut self) -> Option<(usize, Bundle)> {
        let ((address, _), mut bundle) = self.bundles.pop_last()?;
        self.amplitudes -= bundle.vectors.iter().map(Vec::len).sum::<usize>();
        if bundle.joined && bundle.vectors.len() > 1 && address != END {
            let mut merged = Echelon::default();
            bundle.vectors.drain(..).for_each(|vector| merged.add(vector));
            bundle.vectors = merged.into_vectors();
        }
        Some((address, bundle))
    }

    fn mass(&self) -> f64 {
        self.bundles.values().flat_map(|bundle| &bundle.vectors).map(mass).fold(0.0, |sum, mass| sum + mass)
    }
}

struct Machine<'a, 'p> {
    code: &'a Code<'p>,
    settings: &'a Settings,
    channels: Vec<Channel<'p>>,
    context: Context,
    outcomes: &'a [Reg],
    now: Frontier,
    /// The runs that have taken this step.
    later: Frontier,
    tally: Tally,
}

impl Machine<'_, '_> {
    fn run(&mut self, start: &[(Scalar, Ket)]) -> Stop {
        for vector in normalised(start, &mut self.context) {
            self.now.add(self.code.entry, 0.0, vec![vector], false);
        }
        loop {
            self.advance(false);
            if self.now.bundles.is_empty() || self.now.mass() < self.settings.tolerance {
                return Stop::Settled;
            }
            if self.tally.steps >= self.settings.steps {
                return Stop::Steps;
            }
            self.advance(true);
            self.tally.steps += 1;
        }
    }

    /// Executes all instructions that take no step, or else one step of every run.
    fn advance(&mut self, tick: bool) {
        while let Some((address, bundle)) = self.now.pop() {
            limit::poll();
            if self.code.instructions[address].ticks == tick {
                self.execute(address, bundle);
            } else {
                self.later.add(address, bundle.paid, bundle.vectors, false);
            }
        }
        self.now = take(&mut self.later);
    }

    fn execute(&mut self, address: usize, Bundle { paid, vectors, .. }: Bundle) {
        let instruction = &self.code.instructions[address];
        let total: f64 = vectors.iter().map(mass).sum();
        let price = self.context.number(&instruction.price).re;
        self.tally.runtime += price * total;
        let paid = paid + price;
        match instruction.operation {
            Operation::End => {
                self.tally.ended.add(paid, total);
                vectors.into_iter().for_each(|vector| self.tally.state.add(vector));
            }
            Operation::Abort => self.abort(paid, total),
            Operation::Pass => self.now.add(instruction.next[0], paid, vectors, false),
            Operation::Reward(reward) => {
                for vector in vectors {
                    let (amount, weight) = (self.amount(reward, &vector), mass(&vector));
                    let amount = if amount.is_infinite() && weight < NOISE { 0.0 } else { amount };
                    let price = if self.settings.cost.rewards { amount } else { 0.0 };
                    self.tally.reward += amount * weight;
                    self.tally.runtime += price * weight;
                    self.now.add(instruction.next[0], paid + price, vec![vector], false);
                }
            }
            Operation::Channel { index, partial } => {
                let mut branches = vec![Vec::new(); instruction.next.len()];
                let mut size = 0;
                for vector in vectors {
                    let images = self.channels[index].apply(&vector, &mut self.context);
                    if partial {
                        let lost = mass(&vector) - images.iter().map(|(_, image)| mass(image)).sum::<f64>();
                        self.abort(paid, if lost > LOSS_NOISE * mass(&vector) { lost } else { 0.0 });
                    }
                    for (branch, image) in images {
                        size += image.len();
                        check_size(size, &image[0].0);
                        branches[branch].push(image);
                    }
                }
                let frontier = if instruction.ticks { &mut self.later } else { &mut self.now };
                for (next, vectors) in instruction.next.iter().zip(branches) {
                    frontier.add(*next, paid, vectors, self.channels[index].mixes());
                }
            }
        }
    }

    fn abort(&mut self, paid: f64, mass: f64) {
        if mass < NOISE {
            return;
        }
        let rest = if self.settings.cost.abort_is_infinite() { f64::INFINITY } else { 0.0 };
        self.tally.runtime += rest;
        self.tally.aborted.add(paid + rest, mass);
    }

    /// Outcome variables are classical, so any basis state of the vector tells them.
    fn amount(&mut self, reward: &Reward, vector: &Vector) -> f64 {
        let Reward::Finite(pieces) = reward else { return f64::INFINITY };
        let point = self.context.layout.point(&vector[0].0, self.outcomes);
        let pieces = pieces.iter().filter(|(region, _)| region.contains(&point));
        pieces.fold(0.0, |sum, (_, amount)| sum + self.context.number(&amount.evaluate(&point)).re)
    }
}
