//! The benchmark programs, at any size.

/// The Hadamard walk on a circle, until it meets site 0.
pub fn circle(sites: usize) -> String {
    format!(
        "qudit[{sites}] p;\nqubit c;\n\
         unitary Shift(qudit[{sites}], qubit) {{ |x, 0> -> |x - 1, 0>; |x, 1> -> |x + 1, 1>; }}\n\
         while (p != 0) {{ c := H c; p c := Shift p c; }}\n"
    )
}

/// The gambler's ruin, with a loss twice as likely as a win.
pub fn ruin(goal: usize) -> String {
    format!(
        "nat x;\nqubit c;\nwhile (0 < x < {goal}) {{\n  c := sqrt(2/3) * |0> + sqrt(1/3) * |1>;\n  \
         if (c == 0) {{ x := x - 1; }} else {{ x := x + 1; }}\n}}\n"
    )
}

/// Repeat-until-success loops in a row, each on its own two qubits.
pub fn gadgets(count: usize) -> String {
    let gadget = "a# := 1;\nwhile (a# == 1) { a# := 0; a# := H a#; a# := T a#; a# d# := CX a# d#; a# := H a#; \
                  a# d# := CX a# d#; a# := T a#; a# := H a#; }\n";
    numbered(0..count, "qubit a#, d#;\n") + &numbered(0..count, gadget)
}

/// A Clifford+T loop with no structure, whose answer has long numbers.
pub fn scrambler(qubits: usize) -> String {
    let layer = numbered(0..qubits, "  q# := H q#; q# := T q#;\n");
    let ring = (0..qubits).map(|x| format!("  q{x} q{y} := CX q{x} q{y}; q{y} := T q{y};\n", y = (x + 1) % qubits));
    format!("{}while (q0 == 1) {{\n{layer}{}}}\n", declare(qubits), ring.collect::<String>())
}

/// Grover's search, until a weak measurement sees the marked item.
pub fn grover(qubits: usize) -> String {
    let all = numbered(0..qubits, "q# ");
    let controlled =
        |gate: &str, controls: usize| format!("{}{gate}{}", "ctrl(".repeat(controls), ")".repeat(controls));
    let flip = format!("  {all}:= {} {all};\n", controlled("Z", qubits - 1));
    let [h, x] = ["H", "X"].map(|gate| numbered(0..qubits, &format!("  q# := {gate} q#;\n")));
    format!(
        "{}qubit seen;\nunitary Weak = [[220/221, -21/221], [21/221, 220/221]];\n{}seen := 0;\n\
         while (seen == 0) {{\n{flip}{h}{x}{flip}{x}{h}  {all}seen := {} {all}seen;\n}}\n",
        declare(qubits),
        numbered(0..qubits, "q# := |+>;\n"),
        controlled("Weak", qubits),
    )
}

/// Random Clifford gates on twenty qubits, then a measurement that pays a reward.
pub fn circuit(gates: usize) -> String {
    random_gates(20, &["H", "S", "CX"], gates) + "if (q0 == 1) { reward(1); }\n"
}

/// Random Clifford+T gates on two qubits.
pub fn pair(gates: usize) -> String {
    random_gates(2, &["H", "T", "CX"], gates)
}

fn random_gates(qubits: usize, kinds: &[&str], count: usize) -> String {
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let gates = (0..count).map(|_| {
        let x = below(qubits);
        match (kinds[below(kinds.len())], (x + 1 + below(qubits - 1)) % qubits) {
            ("CX", y) => format!("q{x} q{y} := CX q{x} q{y};\n"),
            (gate, _) => format!("q{x} := {gate} q{x};\n"),
        }
    });
    declare(qubits) + &gates.collect::<String>()
}

fn declare(qubits: usize) -> String {
    format!("qubit q0{};\n", numbered(1..qubits, ", q#"))
}

/// The text once for each number, which takes the place of `#`.
fn numbered(numbers: std::ops::Range<usize>, text: &str) -> String {
    numbers.map(|number| text.replace('#', &number.to_string())).collect()
}
