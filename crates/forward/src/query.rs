//! Questions about the runs from one state.

use qsym_algebra::Scalar;
use qsym_lattice::{Point, Reg};
use qsym_program::{CostModel, Statement};

type Entries<'a> = Box<dyn Fn(&Point, &Point) -> Scalar + 'a>;

/// An operator F + ∞·N on some registers, by its entries ⟨row|·|column⟩ between their basis states.
pub struct Observable<'a> {
    pub(crate) registers: Vec<Reg>,
    pub(crate) finite: Entries<'a>,
    pub(crate) infinite: Option<Entries<'a>>,
    /// Whether F is known to be diagonal.
    pub(crate) diagonal: bool,
    pub(crate) least: f64,
    pub(crate) greatest: f64,
}

impl<'a> Observable<'a> {
    /// A positive operator, unless [`Self::within`] says otherwise.
    pub fn new(registers: Vec<Reg>, entry: impl Fn(&Point, &Point) -> Scalar + 'a) -> Self {
        let finite = Box::new(entry);
        Self { registers, finite, infinite: None, diagonal: false, least: 0.0, greatest: f64::INFINITY }
    }

    pub fn diagonal(registers: Vec<Reg>, entry: impl Fn(&Point) -> Scalar + 'a) -> Self {
        let entry = move |row: &Point, column: &Point| if row == column { entry(row) } else { Scalar::zero() };
        Self { diagonal: true, ..Self::new(registers, entry) }
    }

    /// Promises that the operator is Hermitian and lies between `least`·I and `greatest`·I.
    pub fn within(self, least: f64, greatest: f64) -> Self {
        Self { least: least.min(0.0), greatest: greatest.max(0.0), ..self }
    }

    /// Adds ∞·N, for a positive N.
    pub fn with_infinite(self, entry: impl Fn(&Point, &Point) -> Scalar + 'a) -> Self {
        Self { infinite: Some(Box::new(entry)), greatest: f64::INFINITY, ..self }
    }
}

/// For a loop, a proved upper bound on all that the query still counts when a run stands at its test: the rest of the
/// loop, what follows it, and the post-expectation.
pub type Remaining<'a> = Box<dyn Fn(&Statement) -> Option<Observable<'a>> + 'a>;

/// Asks for the expectation of cost^`moment`, plus that of `post` over the runs that end.
pub struct Query<'a> {
    pub cost: CostModel,
    pub moment: u32,
    pub post: Option<Observable<'a>>,
    /// Tightens the upper bound on a first moment where the runs reach infinitely many states.
    pub remaining: Option<Remaining<'a>>,
}

impl<'a> Query<'a> {
    pub fn cost(cost: CostModel) -> Self {
        Self { cost, moment: 1, post: None, remaining: None }
    }

    pub fn post(post: Observable<'a>) -> Self {
        Self { post: Some(post), ..Self::cost(CostModel::default()) }
    }

    pub fn terminates() -> Self {
        Self::post(Observable::diagonal(Vec::new(), |_| Scalar::one()).within(0.0, 1.0))
    }
}
