//! Writes algebraic numbers: with radicals, cosines or exponentials where they serve, and otherwise as `root(…)`.

use super::{Function, Written, decimal, optional, product, shortest};
use crate::number::ball::{refine, the_zero};
use crate::number::field::Field;
use crate::number::power::nearby_turns;
use crate::number::surd::{self, Surd};
use crate::number::tower::{Element, Level};
use crate::scalar::Repr;
use crate::{Angle, Poly, Rational, Scalar, Span};

/// Searches for a better form stop at fields of this degree.
const MAX_SEARCH_DEGREE: usize = 64;
/// An inverse or a minimal polynomial is longer than the number by about the field's degree. It is not tried if that
/// would be more bits than this.
const MAX_SEARCH_BITS: usize = 1 << 16;

pub(super) fn surd(number: &Scalar, surd: &Surd) -> Written {
    let mut terms: Vec<(i128, Rational)> = surd.coefficients().collect();
    terms.sort_by_key(|(radicand, _)| (*radicand < 0, radicand.abs()));
    let times = |factor: &Rational| {
        let term = |(radicand, q): &(i128, Rational)| {
            let size = Written::Integer(Rational::from_i128(radicand.abs()));
            let root = (radicand.abs() > 1).then(|| Written::call(Function::Sqrt, size));
            Written::scaled(
                &(q * factor),
                (*radicand < 0).then_some(Written::I).into_iter().chain(root).collect(),
                vec![],
            )
        };
        Written::sum(terms.iter().map(term).collect())
    };
    let sign = Rational::from(if terms.iter().all(|term| term.1.is_negative()) { -1 } else { 1 });
    let common = sign * &surd.denominator;
    let gathered = Written::scaled(&common.recip(), vec![times(&common)], Vec::new());
    shortest(gathered, [times(&Rational::one())].into_iter().chain(polar(number, 24)))
}

/// r·exp(iθ), where θ is a multiple of a turn over a divisor of `order`, and not of a quarter turn.
fn polar(number: &Scalar, order: i64) -> Option<Written> {
    let turns = nearby_turns(number.to_complex()?.arg())?;
    if (&turns * Rational::from(4)).is_integer() || !(&turns * Rational::from(order)).is_integer() {
        return None;
    }
    optional(|| {
        let modulus = Some(number * Scalar::root_of_unity(&-&turns)).filter(Scalar::is_real)?;
        Some(product(vec![modulus.written(), Angle::pi().scale(&(&turns + &turns)).written_exponential()]))
    })
}

pub(super) fn tower(number: &Scalar, element: &Element) -> Written {
    let field = Field::Extension(element.level.clone());
    let is_small = field.degree() <= MAX_SEARCH_DEGREE && field.degree() * number.size() <= MAX_SEARCH_BITS;
    let minimal = is_small.then(|| number.minimal_polynomial()).flatten();
    // Solving the minimal polynomial gives the same form whichever field the number came from.
    let solved = optional(|| {
        let roots = minimal.as_ref()?.radical_roots()?;
        let same = &roots[the_zero(roots.len(), |k, bits| roots[k].ball(bits) - number.ball(bits))];
        Some(if let Repr::Tower(element) = &same.0 { by_generator(element) } else { same.written() })
    });
    let by_square_roots = solved.is_some() || field.levels().all(|level| level.degree() == 2);
    let first = solved.unwrap_or_else(|| by_generator(element));
    if minimal.as_ref().is_some_and(|minimal| minimal.degree() == Some(2)) {
        return first;
    }
    let order = cyclotomic_order(&field);
    let is_real = number.to_complex().is_some_and(|z| z.im == 0.0) && number.is_real();
    let cartesian = (by_square_roots && !is_real && is_small && field.degree() <= 16).then(|| {
        optional(|| Some(Written::sum(vec![number.re().written(), product(vec![Written::I, number.im().written()])])))
    });
    // Square roots of real numbers read better than those of complex ones.
    let first = cartesian.flatten().unwrap_or(first);
    let direct = || {
        let (common, primitive, whole) = cyclotomic(number, &field, order?, is_real)?;
        Some(shortest(whole, [Written::scaled(&common, vec![primitive], vec![])]))
    };
    let reciprocal = || {
        let order = order?;
        let (common, primitive, _) = cyclotomic(&number.inv()?, &field, order, is_real)?;
        Some(Written::scaled(&common.recip(), vec![], vec![primitive]))
    };
    let others = [
        polar(number, 24 * order.unwrap_or(5)),
        optional(direct),
        is_small.then(|| optional(reciprocal)).flatten(),
        minimal.filter(|_| !by_square_roots).map(|minimal| as_root(number, &minimal)),
    ];
    shortest(first, others.into_iter().flatten())
}

/// The rational that leaves coprime integer coordinates, in the field of an algebraic number.
pub(super) fn content(number: &Scalar) -> Rational {
    Field::of([number]).coordinates(number).iter().fold(Rational::zero(), |all, one| all.gcd(one))
}

/// As a polynomial in the generator of its level.
fn by_generator(element: &Element) -> Written {
    let Element { level, poly } = element;
    if level.degree() == 2 {
        return Written::sum(vec![poly.coefficient(0).written(), square_root(&(level.generator() * poly.leading()))]);
    }
    let generator = generator(level);
    let term = |(k, c): (usize, &Scalar)| match &generator {
        Written::Power(base, exponent) if k > 0 => {
            product(vec![c.written(), Written::Power(base.clone(), exponent * Rational::from(k as i64))])
        }
        _ => product(vec![c.written(), generator.clone().power(k)]),
    };
    Written::sum(poly.coefficients().iter().enumerate().filter(|(_, c)| !c.is_zero()).map(term).collect())
}

/// A number whose square lies in a lower level.
fn square_root(root: &Scalar) -> Written {
    let square = root * root;
    let is_negative = root.to_complex().is_some_and(|z| z.re == 0.0) && square.sign().is_some_and(|sign| sign.is_lt());
    let common = content(&square);
    let outside = surd::square_root(&common).as_ref().map_or(common.denom().recip(), content);
    let inside = square.scale(&outside.pow(-2));
    // The principal root points to the right, or straight up.
    let turn = if is_negative { -Scalar::i() } else { Scalar::one() };
    let sign = refine(|bits| (root.ball(bits) * turn.ball(bits)).sign());
    let radical = Written::call(Function::Sqrt, if is_negative { -inside } else { inside }.written());
    let factors = is_negative.then_some(Written::I).into_iter().chain([radical]).collect();
    Written::scaled(&(outside * Rational::from(sign as i64)), factors, Vec::new())
}

fn generator(level: &std::sync::Arc<Level>) -> Written {
    let theta = level.generator();
    match theta.as_root_of_unity() {
        Some(turns) => Angle::pi().scale(&(&turns + &turns)).written_exponential(),
        None => as_root(&theta, &level.modulus),
    }
}

/// As a root of a monic squarefree polynomial, with enough digits to tell it from the others.
fn as_root(number: &Scalar, poly: &Poly) -> Written {
    let degree = poly.coefficients().len() - 1;
    let is_pure = poly.coefficients()[1..degree].iter().all(Scalar::is_zero);
    if is_pure && number.sign().is_some_and(|sign| sign.is_gt()) {
        return Written::Power((-poly.coefficient(0)).written().into(), Rational::new(1, degree as i64));
    }
    let roots = poly.isolate();
    let disc = &roots[the_zero(roots.len(), |k, bits| roots[k].ball(poly, bits) - number.ball(bits))].disc;
    let (re, im) = disc.centre().intervals();
    let room = disc.value_of(&disc.radius / 2);
    let places = (4..).find(|&places| Rational::from(10).pow(-places) < room).unwrap_or(4) as usize;
    let near = Written::sum(vec![decimal(&re.lower, places), product(vec![decimal(&im.lower, places), Written::I])]);
    let common = poly.coefficients().iter().fold(Rational::zero(), |all, c| all.gcd(&content(c)));
    let term = |(k, c): (usize, &Scalar)| {
        product(vec![c.scale(&common.recip()).written(), Written::Symbol("x".into()).power(k)])
    };
    let polynomial = Written::sum(poly.coefficients().iter().enumerate().rev().map(term).collect());
    Written::Root { polynomial: polynomial.into(), near: near.into() }
}

/// The least common order of the generators that are roots of unity.
fn cyclotomic_order(field: &Field) -> Option<i64> {
    let orders = field.levels().filter_map(|level| Some(level.generator().as_root_of_unity()?.denom()));
    orders.reduce(|all, one| all.lcm(&one))?.to_i64().filter(|_| field.degree() <= 2 * MAX_SEARCH_DEGREE)
}

/// As a sum of cosines, or of exponentials, of multiples of a turn over `order`: the common factor of the terms,
/// the sum without it, and the sum with it.
fn cyclotomic(number: &Scalar, field: &Field, order: i64, is_real: bool) -> Option<(Rational, Written, Written)> {
    let zeta = Scalar::root_of_unity(&Rational::new(1, order));
    let field = field.join(&Field::of([&zeta]));
    let vector = |number: &Scalar| {
        let coordinates = field.coordinates(&field.convert(number)).into_iter().map(Scalar::from);
        coordinates.enumerate().filter(|entry| !entry.1.is_zero()).collect()
    };
    let powers: Vec<Scalar> =
        std::iter::successors(Some(Scalar::one()), |power| Some(power * &zeta)).take(order as usize).collect();
    let count = if is_real { powers.len() / 2 + 1 } else { powers.len() };
    let (mut span, mut basis) = (Span::new(), Vec::new());
    let mut radicands: Vec<i128> = field.radicands().iter().copied().filter(|&d| d > 0 || !is_real).collect();
    radicands.sort_by_key(|d| (d.abs(), *d < 0));
    for factor in radicands.into_iter().map(|d| Surd::term(d, &Rational::one())) {
        for (k, power) in powers.iter().enumerate().take(count) {
            let wave = if is_real {
                (power + &powers[(powers.len() - k) % powers.len()]).scale(&Rational::new(1, 2))
            } else {
                power.clone()
            };
            span.insert(vector(&(&wave * &factor)));
            basis.push((factor.clone(), wave, Angle::pi().scale(&Rational::new(2 * k as i64, order))));
        }
        if let Some(weights) = span.express(&vector(number)) {
            let common = weights.iter().fold(Rational::zero(), |all, (_, weight)| all.gcd(&content(weight)));
            let times = |scale: &Rational| {
                let term = |(k, weight): &(usize, Scalar)| match &basis[*k] {
                    (factor, wave, _) if wave.as_surd().is_some() => (weight.scale(scale) * factor * wave).written(),
                    (factor, _, angle) => {
                        let wave = if is_real {
                            Written::call(Function::Cos, angle.written())
                        } else {
                            angle.written_exponential()
                        };
                        product(vec![(weight.scale(scale) * factor).written(), wave])
                    }
                };
                Written::sum(weights.iter().map(term).collect())
            };
            return Some((common.clone(), times(&common.recip()), times(&Rational::one())));
        }
    }
    None
}
