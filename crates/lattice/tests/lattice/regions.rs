//! Set operations, compared point by point with the constraints they were given.

use crate::*;
use fastrand::Rng;
use qsym_lattice::partition;

fn random_constraint(rng: &mut Rng, coupled: bool) -> Constraint {
    let mut registers = [X, Y, N];
    rng.shuffle(&mut registers);
    let count = if coupled { rng.usize(1..=3) } else { 1 };
    let terms: Vec<_> =
        registers[..count].iter().map(|reg| (*reg, [-3, -2, -1, -1, 1, 1, 2, 5][rng.usize(..8)])).collect();
    match rng.u8(..8) {
        0 => equals(&terms, rng.i64(-3..=3)),
        1 => congruent(&terms, rng.i64(0..4), rng.i64(2..=4)),
        _ => at_least(&terms, rng.i64(-6..=4)),
    }
}

fn random_constraints(rng: &mut Rng) -> Vec<Constraint> {
    let coupled = rng.bool();
    (0..rng.usize(1..=3)).map(|_| random_constraint(rng, coupled)).collect()
}

fn grid() -> Vec<Point> {
    let plane = (-4..=4).flat_map(|x| (-4..=4).map(move |y| (x, y)));
    plane.flat_map(|(x, y)| (0..=4).map(move |n| point(&[(X, x), (Y, y), (N, n)]))).collect()
}

fn cube() -> Vec<Constraint> {
    [X, Y, N].into_iter().flat_map(|reg| [at_least(&[(reg, 1)], -4), at_least(&[(reg, -1)], -4)]).collect()
}

#[test]
fn bounded_regions_agree_with_enumeration() {
    let (mut rng, grid) = (Rng::with_seed(1), grid());
    for _ in 0..300 {
        let constraints = [random_constraints(&mut rng), random_constraints(&mut rng), cube()].concat();
        let members: Vec<Point> = grid.iter().filter(|p| constraints.iter().all(|c| c.holds(p))).cloned().collect();
        let Some(region) = Region::new(constraints.clone()) else {
            assert_eq!(members, [], "{constraints:?}");
            continue;
        };
        assert!(grid.iter().filter(|p| region.contains(p)).eq(&members), "{constraints:?} became {region:?}");
        assert!(members.contains(&region.sample().unwrap()), "{region:?}");
        let objective = random_constraint(&mut rng, true).affine().clone();
        let values = || members.iter().map(|p| objective.evaluate(p));
        assert_eq!(region.bounds(&objective), (values().min(), values().max()), "{objective:?} on {region:?}");
        let projection = region.eliminate(Y);
        assert!(!projection.mentions(Y) && members.iter().all(|p| projection.contains(p)), "{region:?}");
        if members.len() < 30 {
            assert_eq!(region.points(&[X, Y, N], 500), Some(members));
        }
    }
}

#[test]
fn set_operations_agree_with_membership() {
    let (mut rng, grid) = (Rng::with_seed(2), grid());
    for _ in 0..40 {
        let regions: Vec<Region> = (0..4).filter_map(|_| Region::new(random_constraints(&mut rng))).collect();
        let [a, b, ..] = &regions[..] else { continue };
        let (difference, union, cells) = (a.subtract(b), a.union(b), partition(&regions));
        assert_eq!(a.is_subset(b), difference.is_empty(), "{a:?} in {b:?}");
        for p in grid.iter().step_by(3) {
            let pieces = difference.iter().filter(|piece| piece.contains(p)).count();
            assert_eq!(pieces, usize::from(a.contains(p) && !b.contains(p)), "{a:?} without {b:?}");
            assert!(union.as_ref().is_none_or(|union| union.contains(p) == (a.contains(p) || b.contains(p))));
            let expected: Vec<usize> = (0..regions.len()).filter(|index| regions[*index].contains(p)).collect();
            let found: Vec<_> = cells.iter().filter(|cell| cell.0.contains(p)).map(|cell| &cell.1).collect();
            assert_eq!(found, if expected.is_empty() { vec![] } else { vec![&expected] }, "{regions:?}");
        }
        for (cell, _) in &cells {
            assert!(cell.is_subset(&Region::new(cell.constraints().to_vec()).unwrap()));
            assert!(!cell.is_box() || Region::new(cell.constraints().to_vec()).as_ref() == Some(cell), "{cell:?}");
        }
    }
}

#[test]
fn equal_sets_get_equal_regions() {
    assert_eq!(region([at_least(&[(N, -1)], 0)]), region([equals(&[(N, 3)], 0)]));
    assert!(region([at_least(&[(N, 1)], -5)]).is_all());
    assert_eq!(region([congruent(&[(X, 1)], 1, 2), congruent(&[(X, 1)], 2, 3)]), region([congruent(&[(X, 7)], 5, 6)]));
    let pinched = region([at_least(&[(X, 1), (Y, -1)], 0), at_least(&[(Y, 2), (X, -2)], -1), at_least(&[(Y, 1)], 3)]);
    assert_eq!(pinched, region([equals(&[(X, 1), (Y, -1)], 0), at_least(&[(X, 1)], 3)]));
    assert_eq!(pinched.solved(), [(Y, Affine::var(X))].into());
    assert_eq!(region([equals(&[(X, 1), (Y, -2)], 0)]).solved(), [(X, form(&[(Y, 2)], 0))].into());
}

#[test]
fn a_real_solution_is_not_enough() {
    let band = |terms: [(Reg, i64); 2], least, greatest: i64| {
        [at_least(&terms, least), at_least(&terms.map(|(reg, c)| (reg, -c)), -greatest)]
    };
    assert_eq!(Region::new([band([(X, 11), (Y, 13)], 27, 45), band([(X, 7), (Y, -9)], -10, 4)].concat()), None);
}

#[test]
fn huge_constants_are_not_enumerated() {
    let triangle = region([at_least(&[(X, 1)], 1), at_least(&[(Y, 1), (X, -1)], 1), at_least(&[(Y, -1)], -TRILLION)]);
    assert_eq!(triangle.bounds(&form(&[(X, 1), (Y, 1)], 0)), (Some(3.into()), Some((2 * TRILLION - 1).into())));
    assert_eq!(triangle.points(&[X, Y], 1000), None);
    let multiples = region([congruent(&[(X, 1)], 0, TRILLION)]);
    // One class for each digit 2, and four for each digit 5.
    assert_eq!(Region::all().subtract(&multiples).len(), 12 + 4 * 12);
}

#[test]
fn neighbours_and_residue_classes_join() {
    let evens_from = |least| region([at_least(&[(X, 1)], least), congruent(&[(X, 1)], 0, 2)]);
    assert_eq!(region([equals(&[(X, 1)], 0)]).union(&evens_from(2)), Some(evens_from(0)));
    assert_eq!(region([equals(&[(X, 1)], 0)]).union(&evens_from(4)), None);
    assert_eq!(Region::coalesce((0..3).map(|r| region([congruent(&[(X, 1)], r, 3)])).collect()), [Region::all()]);
}
