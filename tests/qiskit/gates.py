"""Writes gates.txt: Qiskit's matrix for each standard gate and modifier.

Run with Qiskit installed: python tests/qiskit/gates.py
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import qiskit
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import library
from qiskit.quantum_info import Operator

ANGLES = (0.3, 1.1, -0.7, 2.3)
STANDARD = """id x y z h s sdg t tdg sx p rx ry rz cx cy cz ch swap
    cp crx cry crz cu ccx cswap u1 u2 u3"""
LEGACY = "sxdg u0 u csx cu1 cu3 rxx rzz rccx c3x c3sqrtx rc3x c4x"

# The header, the statements on `q`, and Qiskit's gate for them.
Row = tuple[str, str, Any]


def call(name: str, angles: tuple[float, ...], qubits: int) -> str:
    arguments = f"({', '.join(map(str, angles))})" if angles else ""
    return f"{name}{arguments} {', '.join(f'q[{k}]' for k in range(qubits))};"


def standard() -> Iterator[Row]:
    gates = library.get_standard_gate_name_mapping()
    spellings = {"phase": "p", "cphase": "cp", "CX": "cx", "U": "u"}
    for written in [*STANDARD.split(), *spellings]:
        model = gates[spellings.get(written, written)]
        angles = ANGLES[: len(model.params)]
        gate = Operator(model.base_class(*angles))
        if written in ("u2", "u3"):
            # stdgates.inc gives these two a global phase that Qiskit leaves out.
            gate *= np.exp(-0.5j * (angles[-2] + angles[-1]))
        yield "stdgates.inc", call(written, angles, model.num_qubits), gate


def legacy() -> Iterator[Row]:
    known = qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    for entry in (entry for entry in known if entry.name in LEGACY.split()):
        angles = (1,) if entry.name == "u0" else ANGLES[: entry.num_params]
        text = call(entry.name, angles, entry.num_qubits)
        yield "qelib1.inc", text, entry.constructor(*angles)


def modified() -> Iterator[Row]:
    def control(gate: Any, state: str) -> Any:
        """`state` lists the controls in the order of the operands."""
        return gate.control(len(state), ctrl_state=state[::-1], annotated=True)

    defined = QuantumCircuit(2, global_phase=0.3)
    defined.h(0)
    defined.t(0)
    defined.cx(0, 1)
    defined.ry(1.1, 1)
    g = defined.to_gate()
    definition = "gate g a, b { gphase(0.3); h a; t a; cx a, b; ry(1.1) b; } "
    u, rz = library.UGate(*ANGLES[:3]), library.RZGate(0.3)
    phase = library.GlobalPhaseGate(0.3)
    for prefix, angles, gate in [
        ("ctrl @ U", ANGLES[:3], control(u, "1")),
        ("inv @ U", ANGLES[:3], u.inverse()),
        ("negctrl @ rz", (0.3,), control(rz, "0")),
        ("ctrl @ negctrl @ sx", (), control(library.SXGate(), "10")),
        ("negctrl(2) @ ctrl @ y", (), control(library.YGate(), "001")),
        ("ctrl @ gphase", (0.3,), control(phase, "1")),
        ("negctrl @ inv @ gphase", (0.3,), control(phase.inverse(), "0")),
        ("pow(3) @ t", (), Operator(library.TGate()).power(3)),
        ("pow(-2) @ inv @ sx", (), Operator(library.SXGate()).power(2)),
        ("pow(0) @ h", (), library.IGate()),
        (definition + "ctrl @ g", (), control(g, "1")),
        (definition + "pow(-2) @ ctrl @ g", (), Operator(control(g, "1")).power(-2)),
        (definition + "negctrl @ inv @ g", (), control(g.inverse(), "0")),
    ]:
        yield "stdgates.inc", call(prefix, angles, gate.num_qubits), gate


def line(header: str, text: str, gate: Any) -> str:
    operator = Operator(gate)
    entries = (
        f"{row} {column} {round(x.real, 10) + 0:.10g} {round(x.imag, 10) + 0:.10g}"
        for (row, column), x in np.ndenumerate(operator.data)
        if abs(x) > 1e-12
    )
    program = f'include "{header}"; qreg q[{operator.num_qubits}]; {text}'
    return f"{program} | {', '.join(entries)}\n"


def main() -> None:
    title = (
        f"# Made by gates.py with Qiskit {qiskit.__version__}. A line is a program,"
        " then each nonzero entry: row, column, re, im. q[0] is the lowest bit.\n"
    )
    rows = (line(*row) for row in [*standard(), *legacy(), *modified()])
    Path(__file__).with_name("gates.txt").write_text(title + "".join(rows))


if __name__ == "__main__":
    main()
