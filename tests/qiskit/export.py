"""Writes the circuits of corpus/qasm/ with Qiskit's exporters.

Run with Qiskit installed: python tests/qiskit/export.py
"""

from math import pi
from pathlib import Path

import qiskit
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile
from qiskit.circuit import Parameter, library
from qiskit.circuit.classical import expr, types

CORPUS = Path(__file__).parents[2] / "corpus" / "qasm"


def repeat_until_success() -> QuantumCircuit:
    """Each attempt succeeds with probability 5/8, and otherwise does nothing."""
    ancilla, data = QuantumRegister(2, "ancilla"), QuantumRegister(1, "data")
    flag = ClassicalRegister(2, "flag")
    circuit = QuantumCircuit(ancilla, data, flag)
    toffoli = library.CCXGate().definition
    circuit.h(data)
    circuit.store(flag, 3)
    with circuit.while_loop(expr.not_equal(flag, 0)):
        circuit.reset(ancilla)
        circuit.h(ancilla)
        circuit.compose(toffoli, [*ancilla, *data], inplace=True)
        circuit.s(data)
        circuit.compose(toffoli, [*ancilla, *data], inplace=True)
        circuit.z(data)
        circuit.h(ancilla)
        circuit.measure(ancilla, flag)
    return circuit


def transpiled() -> QuantumCircuit:
    return transpile(
        repeat_until_success(),
        basis_gates=["rz", "sx", "cx", "while_loop"],
        coupling_map=[[0, 1], [1, 0], [1, 2], [2, 1]],
        optimization_level=1,
        seed_transpiler=1,
    )


def teleport() -> QuantumCircuit:
    c, out = ClassicalRegister(2, "c"), ClassicalRegister(1, "out")
    circuit = QuantumCircuit(QuantumRegister(3, "q"), c, out)
    circuit.ry(pi / 3, 0)
    circuit.h(1)
    circuit.cx(1, 2)
    circuit.cx(0, 1)
    circuit.h(0)
    circuit.measure([0, 1], c)
    with circuit.if_test((c[1], 1)):
        circuit.x(2)
    with circuit.if_test((c[0], 1)):
        circuit.z(2)
    circuit.measure(2, out)
    return circuit


def four_attempts() -> QuantumCircuit:
    circuit = QuantumCircuit(1, 1)
    with circuit.for_loop(range(4)):
        circuit.h(0)
        circuit.measure(0, 0)
        with circuit.if_test((0, 1)):
            circuit.break_loop()
    return circuit


def rotate_until_one(angle: Parameter | float) -> QuantumCircuit:
    circuit = QuantumCircuit(1, 1)
    with circuit.while_loop((circuit.clbits[0], False)):
        circuit.ry(angle, 0)
        circuit.measure(0, 0)
    return circuit


def three_heads() -> QuantumCircuit:
    circuit = QuantumCircuit(1, 1)
    streak = circuit.add_var("streak", expr.lift(0, types.Uint(8)))
    with circuit.while_loop(expr.less(streak, 3)):
        circuit.h(0)
        circuit.measure(0, 0)
        with circuit.if_test((0, 1)) as otherwise:
            circuit.store(streak, expr.add(streak, 1))
        with otherwise:
            circuit.store(streak, 0)
    return circuit


def bit_flip_code() -> QuantumCircuit:
    """Each data qubit flips with probability 1/4, and a switch corrects one flip."""
    data, check = QuantumRegister(3, "data"), QuantumRegister(2, "check")
    syndrome, out = ClassicalRegister(2, "syndrome"), ClassicalRegister(1, "out")
    circuit = QuantumCircuit(data, check, syndrome, out)
    circuit.rx(pi / 3, data)
    circuit.cx(data[:2], check)
    circuit.cx(data[1:], check)
    circuit.measure(check, syndrome)
    with circuit.switch(syndrome) as case:
        for value, qubit in zip((1, 3, 2), data, strict=True):
            with case(value):
                circuit.x(qubit)
    circuit.measure(data[0], out)
    return circuit


def active_reset() -> QuantumCircuit:
    c, out = ClassicalRegister(1, "c"), ClassicalRegister(1, "out")
    circuit = QuantumCircuit(QuantumRegister(1, "q"), c, out)
    circuit.u(2 * pi / 3, pi / 2, 0, 0)
    circuit.measure(0, c)
    with circuit.if_test((c, 1)):
        circuit.x(0)
    circuit.measure(0, out)
    return circuit


def write(name: str, about: str, text: str, flags: str = "") -> None:
    head = f"// {about}\n// Exported by Qiskit {qiskit.__version__}.\n"
    head += f"// flags: {flags}\n" if flags else ""
    (CORPUS / f"{name}.qasm").write_text(f"{head}{text.rstrip()}\n")


def main() -> None:
    write(
        "rus",
        "A repeat-until-success rotation in Clifford+T gates.",
        qasm3.dumps(repeat_until_success()),
        "--cost T=1,Tdg=1",
    )
    for name, about, circuit in [
        ("rus_transpiled", "Repeat until success, in rz, sx, cx.", transpiled()),
        ("teleport", "Teleportation with its two corrections.", teleport()),
        ("four_attempts", "A for loop that breaks on success.", four_attempts()),
        (
            "input_angle",
            "Rotates by an input angle until it measures 1.",
            rotate_until_one(Parameter("theta")),
        ),
        (
            "decimal_angle",
            "Rotates by a decimal angle until it measures 1.",
            rotate_until_one(0.3),
        ),
        ("three_heads", "Counts coin flips up to three heads in a row.", three_heads()),
        ("bit_flip_code", "A switch on the syndrome of a code.", bit_flip_code()),
    ]:
        write(name, about, qasm3.dumps(circuit))
    write(
        "active_reset",
        "A reset by feedback, in OpenQASM 2.",
        qasm2.dumps(active_reset()),
    )


if __name__ == "__main__":
    main()
