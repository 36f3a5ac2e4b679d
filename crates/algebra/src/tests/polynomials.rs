//! Factors, roots and their location.

use super::*;

#[test]
fn factors_multiply_back_and_find_what_was_planted() {
    let mut random = Random(3);
    let (p, r) = (probability("p").1, probability("r").1);
    let fields = [
        vec![n(1)],
        vec![sqrt(n(2)), Scalar::i()],
        vec![real_root(&[-2, 0, 0, 1])],
        vec![p.clone()],
        vec![p.clone(), r],
        vec![sqrt(p)],
    ];
    for (k, atoms) in fields.iter().enumerate() {
        for _ in 0..3 {
            let planted = [1, 2, if k < 3 { 3 } else { 1 }].map(|degree| random.poly(degree, atoms));
            let whole = planted.iter().product::<Poly>() * &planted[0];
            let factors = whole.factor();
            assert_eq!(factors.iter().flat_map(|(f, count)| std::iter::repeat_n(f, *count)).product::<Poly>(), whole);
            for (factor, _) in &factors {
                assert!(planted.iter().any(|f| f.div_rem(factor).1.is_zero()), "{factor:?} of {planted:?}");
            }
        }
    }
}

#[test]
fn factoring_depends_on_the_field() {
    let degrees = |f: Poly| f.factor().iter().map(|(f, _)| f.degree().unwrap()).collect::<Vec<_>>();
    let swinnerton_dyer = (sqrt(n(2)) + sqrt(n(3)) + sqrt(n(5)) + sqrt(n(7))).minimal_polynomial().unwrap();
    assert_eq!(degrees(swinnerton_dyer), [16]);
    assert_eq!(degrees(Poly::monomial(n(1), 30) - Poly::one()), [1, 1, 2, 2, 4, 4, 8, 8]);
    assert_eq!(degrees((1..=60).map(|k| poly(&[k, 7])).product()), [1; 60]);
    assert_eq!(degrees(poly(&[1, 0, 0, 0, 1]) * Poly::linear(&Scalar::i())), [1, 2, 2]);
}

#[test]
fn gcds_are_found_through_images() {
    let mut random = Random(4);
    let atoms = [sqrt(n(2)), Scalar::i(), sqrt(n(11)), n(1 << 50)];
    for _ in 0..4 {
        let (common, f) = (random.poly(4, &atoms), random.poly(5, &atoms));
        assert_eq!((&common * &f).gcd(&(&common * (f + Poly::one()))), common);
    }
}

#[test]
fn roots_are_exact() {
    let mut random = Random(5);
    for degree in [2, 2, 3, 3, 4, 5] {
        let f = random.poly(degree, &[sqrt(n(2))]).squarefree_part();
        let roots = f.roots().unwrap();
        assert_eq!(Some(roots.len()), f.degree());
        assert!(roots.iter().all(|root| f.evaluate(root).is_zero()));
    }
    let p = probability("p").1;
    let walk = Poly::new(vec![p.clone(), n(-1), n(1) - &p]);
    let mut roots = walk.roots().unwrap();
    roots.sort();
    assert_eq!(roots, [n(1), over(p.clone(), n(1) - &p)]);
    let irrational = Poly::new(vec![-&p, n(-1), n(1)]);
    assert_eq!(irrational.roots().unwrap().iter().map(Poly::linear).product::<Poly>(), irrational);
}

#[test]
fn close_and_distant_roots_are_separated() {
    let big = n(10).pow(&400.into()).unwrap();
    let roots = [-&big, n(0), over(n(1), big.clone()), n(1000), n(1000) + over(n(1), n(1 << 60)), big];
    let f = roots.iter().map(Poly::linear).product::<Poly>() * poly(&[1, 0, 1]);
    let boxes: Vec<_> = f.isolate().iter().map(|root| root.ball(&f, 1500).intervals()).collect();
    assert_eq!(boxes.len(), roots.len() + 2);
    for root in roots.iter().filter_map(Scalar::as_rational) {
        let holds = |side: &crate::Interval, x| (&side.lower..=&side.upper).contains(&x);
        let zero = 0.into();
        assert_eq!(boxes.iter().filter(|(re, im)| holds(re, root) && im.lower <= zero && zero <= im.upper).count(), 1);
    }
    let wilkinson: Poly = (1..=25).map(|k| Poly::linear(&n(k))).product();
    let found = wilkinson.approximate_roots().unwrap();
    assert!(found.iter().zip(1..=25).all(|(z, k)| (z - f64::from(k)).norm() < 1e-12));
}

#[test]
fn stability_is_exact_at_the_circle() {
    let near = n(1) - n(10).pow(&(-60).into()).unwrap();
    let with_root = |root: Scalar| Poly::linear(&root) * poly(&[1, 1, 3]);
    assert_eq!(with_root(&near * zeta(1, 8)).is_schur_stable(), Some(true));
    assert_eq!(with_root(zeta(1, 8)).is_schur_stable(), Some(false));
    assert_eq!(with_root(over(zeta(1, 8), near)).is_schur_stable(), Some(false));
    let p = probability("p").1;
    assert_eq!(with_root(p.clone()).is_schur_stable(), Some(true));
    assert_eq!(with_root(&p + &p).is_schur_stable(), None);
    assert_eq!(with_root(p + n(1)).is_schur_stable(), Some(false));
    let bound = poly(&[2, 0, 1]).root_modulus_bound(30).unwrap();
    assert!(bound.pow(2) >= 2.into() && bound.to_f64() < 2f64.sqrt() + 1e-9);
}
