//! The matrices of the built-in gates, for `.qr` and OpenQASM alike. The first qubit is the most significant.

use qsym_algebra::{Angle, Matrix, Rational, Scalar};

pub const GATES: [&str; 13] = ["X", "Y", "Z", "H", "S", "Sdg", "T", "Tdg", "SX", "CX", "CZ", "SWAP", "CCX"];
pub const ROTATIONS: [&str; 4] = ["Rx", "Ry", "Rz", "P"];

fn two_by_two(entries: [Scalar; 4]) -> Matrix {
    Matrix::from_entries(2, entries.into_iter().enumerate().map(|(k, entry)| (k / 2, k % 2, entry)))
}

fn phase(factor: Scalar) -> Matrix {
    two_by_two([Scalar::one(), Scalar::zero(), Scalar::zero(), factor])
}

pub fn inverse_root_two() -> Scalar {
    Scalar::ratio(1, 2).sqrt().expect("a positive rational has a square root")
}

/// For a name among [`GATES`].
pub fn gate(name: &str) -> Option<Matrix> {
    let integers = |entries: [i64; 4]| two_by_two(entries.map(Scalar::from));
    let eighth = |k: i64| phase(Scalar::root_of_unity(&Rational::new(k, 8)));
    Some(match name {
        "X" => integers([0, 1, 1, 0]),
        "Y" => integers([0, -1, 1, 0]).scale(&Scalar::i()),
        "Z" => integers([1, 0, 0, -1]),
        "H" => integers([1, 1, 1, -1]).scale(&inverse_root_two()),
        "S" => eighth(2),
        "Sdg" => eighth(6),
        "T" => eighth(1),
        "Tdg" => eighth(7),
        "SX" => gate("H")? * gate("S")? * gate("H")?,
        "CX" => gate("X")?.controlled(),
        "CZ" => gate("Z")?.controlled(),
        "CCX" => gate("CX")?.controlled(),
        "SWAP" => Matrix::from_entries(4, [(0, 0), (1, 2), (2, 1), (3, 3)].map(|(r, c)| (r, c, Scalar::one()))),
        _ => return None,
    })
}

/// For a name among [`ROTATIONS`].
pub fn rotation(name: &str, angle: &Angle) -> Matrix {
    let half = angle.scale(&Rational::new(1, 2));
    match name {
        "Rx" => {
            let (diagonal, across) = (half.cos(), -Scalar::i() * half.sin());
            two_by_two([diagonal.clone(), across.clone(), across, diagonal])
        }
        "Ry" => two_by_two([half.cos(), -half.sin(), half.sin(), half.cos()]),
        "Rz" => two_by_two([(-&half).exp_i(), Scalar::zero(), Scalar::zero(), half.exp_i()]),
        _ => phase(angle.exp_i()),
    }
}

/// What a cost model calls `function` (`ctrl` or `adj`) of a built-in gate, where that is built in too.
pub fn derived_name(function: &str, gate: &str) -> Option<&'static str> {
    Some(match (function, gate) {
        ("ctrl", "X") => "CX",
        ("ctrl", "Z") => "CZ",
        ("ctrl", "CX") => "CCX",
        ("adj", "S") => "Sdg",
        ("adj", "Sdg") => "S",
        ("adj", "T") => "Tdg",
        ("adj", "Tdg") => "T",
        ("adj", _) if gate != "SX" => GATES.into_iter().chain(ROTATIONS).find(|name| *name == gate)?,
        _ => return None,
    })
}
