//! The gates that need no definition: `U`, `gphase`, and those of `stdgates.inc` and `qelib1.inc`.
//!
//! In a matrix the first operand is the most significant. Phases matter, since `ctrl @` makes them visible.

use qsym_algebra::{Angle, Matrix, Rational, Scalar};
use qsym_program::gates;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Header {
    BuiltIn,
    /// `stdgates.inc`. All of it but `phase` and `cphase` is in `qelib1.inc` too.
    Standard,
    /// `qelib1.inc`, with the gates that Qiskit added to it.
    Legacy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Standard {
    /// What a cost model calls it. The file writes it in lower case, unless it is built in.
    pub name: &'static str,
    pub angles: usize,
    pub qubits: usize,
    pub header: Header,
}

pub const GLOBAL_PHASE: &str = "gphase";

/// Names, with their numbers of angles and of qubits.
const STANDARD: [(&[&str], usize, usize); 9] = [
    (&["Id", "X", "Y", "Z", "H", "S", "Sdg", "T", "Tdg", "SX"], 0, 1),
    (&["P", "Phase", "U1", "Rx", "Ry", "Rz"], 1, 1),
    (&["U2"], 2, 1),
    (&["U3"], 3, 1),
    (&["CX", "CY", "CZ", "CH", "SWAP"], 0, 2),
    (&["CP", "CPhase", "CRx", "CRy", "CRz"], 1, 2),
    (&["CU"], 4, 2),
    (&["CCX"], 0, 3),
    (&["CSWAP"], 0, 3),
];
const LEGACY: [(&[&str], usize, usize); 9] = [
    (&["SXdg"], 0, 1),
    (&["U0"], 1, 1),
    (&["U"], 3, 1),
    (&["CSX"], 0, 2),
    (&["CU1", "Rxx", "Rzz"], 1, 2),
    (&["CU3"], 3, 2),
    (&["RCCX"], 0, 3),
    (&["C3X", "C3SqrtX", "RC3X"], 0, 4),
    (&["C4X"], 0, 5),
];

fn included() -> impl Iterator<Item = Standard> {
    let rows = STANDARD.map(|row| (row, Header::Standard)).into_iter().chain(LEGACY.map(|row| (row, Header::Legacy)));
    rows.flat_map(|((names, angles, qubits), header)| {
        names.iter().map(move |name| Standard { name, angles, qubits, header })
    })
}

/// The names by which a cost model knows the gates of the standard headers.
pub fn standard_names() -> impl Iterator<Item = &'static str> {
    included().map(|gate| gate.name)
}

pub fn find(written: &str) -> Option<Standard> {
    let built_in = |name, angles, qubits| Some(Standard { name, angles, qubits, header: Header::BuiltIn });
    match written {
        "U" => built_in("U", 3, 1),
        "CX" => built_in("CX", 0, 2),
        GLOBAL_PHASE => built_in(GLOBAL_PHASE, 1, 0),
        _ if written.contains(char::is_uppercase) => None,
        _ => included().find(|gate| gate.name.eq_ignore_ascii_case(written)),
    }
}

impl Standard {
    /// What a cost model calls the gate under modifiers: `inv @ t` is `Tdg`, and `ctrl @ cx` is `CCX`.
    pub fn modified_name(self, controls: usize, inverse: bool) -> String {
        match (self.name, self.name.strip_suffix("dg")) {
            (GLOBAL_PHASE, _) => format!("{}P", "C".repeat(controls.saturating_sub(1))),
            (_, Some(name)) if inverse => format!("{}{name}", "C".repeat(controls)),
            (name @ ("S" | "T" | "SX"), _) if inverse => format!("{}{name}dg", "C".repeat(controls)),
            (name, _) => format!("{}{name}", "C".repeat(controls)),
        }
    }

    /// Whether adding 2π to the angle at `position` changes at most a phase that cannot be seen.
    pub fn is_periodic(self, position: usize, is_controlled: bool) -> bool {
        match self.name {
            "CRx" | "CRy" | "CRz" => false,
            "CU" | "CU3" => position > 0,
            "U" => position > 0 || !is_controlled,
            "Rx" | "Ry" | "Rz" | "Rxx" | "Rzz" | "U2" | "U3" => !is_controlled,
            _ => true,
        }
    }

    pub fn matrix(self, angles: &[Angle]) -> Matrix {
        matrix(self.name, angles)
    }
}

fn matrix(name: &str, angles: &[Angle]) -> Matrix {
    let half = |angle: &Angle| angle.scale(&Rational::new(1, 2));
    let fixed = |name| matrix(name, &[]);
    let controlled = |name, count| (0..count).fold(fixed(name), |matrix, _| matrix.controlled());
    match (name, angles) {
        (GLOBAL_PHASE, [angle]) => Matrix::identity(1).scale(&angle.exp_i()),
        ("Id" | "U0", _) => Matrix::identity(2),
        ("SXdg", _) => fixed("SX").adjoint(),
        ("P" | "Phase" | "U1", [angle]) => gates::rotation("P", angle),
        ("Rx" | "Ry" | "Rz", [angle]) => gates::rotation(name, angle),
        ("U", [theta, phi, lambda]) => {
            gates::rotation("P", phi) * gates::rotation("Ry", theta) * gates::rotation("P", lambda)
        }
        ("U3", [_, phi, lambda]) => matrix("U", angles).scale(&(-half(&(phi + lambda))).exp_i()),
        ("U2", [phi, lambda]) => matrix("U3", &[half(&Angle::pi()), phi.clone(), lambda.clone()]),
        ("CU", [euler @ .., gamma]) => matrix("U", euler).scale(&gamma.exp_i()).controlled(),
        ("CU3", _) => matrix("U", angles).controlled(),
        ("Rxx" | "Rzz", [angle]) => {
            let pauli = fixed(if name == "Rxx" { "X" } else { "Z" });
            Matrix::identity(4).scale(&half(angle).cos()) - pauli.kron(&pauli).scale(&(Scalar::i() * half(angle).sin()))
        }
        ("C3X", _) => controlled("X", 3),
        ("C4X", _) => controlled("X", 4),
        ("C3SqrtX", _) => controlled("SX", 3),
        ("RCCX", _) => z_or_y().controlled(),
        ("RC3X", _) => z_or_y().scale(&Scalar::i()).controlled().controlled(),
        _ => gates::gate(name).unwrap_or_else(|| matrix(&name[1..], angles).controlled()),
    }
}

/// Z on the second qubit where the first is 0, and Y where it is 1: the core of the Toffoli gates up to phases.
fn z_or_y() -> Matrix {
    let (z, y) = (matrix("Z", &[]), matrix("Y", &[]));
    Matrix::identity(2).kron(&z) * (z * y).controlled()
}
