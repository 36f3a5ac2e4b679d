"""Holds qsym against a simulation of random dynamic circuits that Qiskit exports.

The simulation walks Qiskit's own circuit object with one density matrix for each
classical state, so it shares neither the text nor any code with qsym.

Run with Qiskit installed: python tests/qiskit/compare.py QSYM FIRST_SEED COUNT
"""

import json
import operator
import random
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Callable
from math import pi
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile
from qiskit.circuit import (
    BreakLoopOp,
    Clbit,
    ContinueLoopOp,
    get_control_flow_name_mapping,
    library,
)
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import DensityMatrix, Operator
from qiskit.transpiler import Target

QUBITS = 3
NEGLIGIBLE = 1e-13
MAX_STEPS = 5000
GATES = """h h h x y z s sdg t tdg sx sxdg rx ry rz p u r u2 u3 cx cx cy cz ch cp crx
    cry crz cu swap iswap ecr dcx csx cs rzz rxx rzx xx_plus_yy ccx ccz cswap rccx"""
OPERATORS: dict[str, Callable[..., Any]] = {
    "BIT_AND": operator.and_,
    "BIT_OR": operator.or_,
    "BIT_XOR": operator.xor,
    "BIT_NOT": operator.invert,
    "LOGIC_AND": lambda x, y: x and y,
    "LOGIC_OR": lambda x, y: x or y,
    "LOGIC_NOT": operator.not_,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "GREATER_EQUAL": operator.ge,
    "SHIFT_RIGHT": operator.rshift,
    "ADD": operator.add,
    "SUB": operator.sub,
}

# The bits and variables that are not 0, and the state of the qubits for each.
Memory = frozenset[tuple[Any, int]]
Mixture = dict[Memory, Any]


class Endless(Exception):
    """A loop is too slow to end for this simulation."""


class Generator:
    def __init__(self, seed: int, version: int) -> None:
        self.random, self.version = random.Random(seed), version
        self.bits = ClassicalRegister(2, "c")
        self.circuit = QuantumCircuit(QuantumRegister(QUBITS, "q"), self.bits)
        self.decimals = self.random.choice([0, 0, 0.1, 0.5])
        if version == 3:
            self.counter = self.circuit.add_var("n", expr.lift(1, types.Uint(2)))
        self.block(0, False, 8)
        self.circuit.measure([0, 1], self.bits)

    def angle(self) -> float:
        if self.random.random() < self.decimals:
            return round(self.random.uniform(-3, 3), 2)
        return self.random.choice([pi / 2, pi, -pi / 2, pi / 3, 2 * pi / 3, pi / 4])

    def gate(self) -> None:
        name = self.random.choice(GATES.split())
        model = library.get_standard_gate_name_mapping()[name]
        gate = model.base_class(*(self.angle() for _ in model.params))
        if gate.num_qubits < QUBITS and self.random.random() < 0.1:
            gate = gate.control(1, ctrl_state=self.random.randrange(2), annotated=False)
        self.circuit.append(gate, self.random.sample(range(QUBITS), gate.num_qubits))

    def condition(self) -> Any:
        c, k = self.bits, self.random.randrange(4)
        if self.version == 2:
            return (c, k)
        n = self.counter
        return self.random.choice(
            [
                (c, k),
                (c[k % 2], k // 2),
                expr.logic_and(c[0], expr.logic_not(c[1])),
                expr.bit_xor(c[0], c[1]),
                expr.logic_or(expr.less(n, k), c[0]),
                expr.not_equal(expr.bit_and(c, k), expr.bit_not(n)),
                expr.greater_equal(expr.shift_right(c, 1), n),
                expr.index(n, k % 2),
            ]
        )

    def block(self, depth: int, in_loop: bool, length: int = 3) -> None:
        for _ in range(self.random.randint(1, length)):
            self.statement(depth, in_loop)

    def statement(self, depth: int, in_loop: bool) -> None:
        circuit, pick = self.circuit, self.random.randrange
        kinds = ["gate"] * 5 + ["measure"] * 2 + ["reset"]
        if self.version == 3:
            kinds += ["store"] + ["jump"] * in_loop
            kinds += ["if", "while", "for", "switch"] * (depth < 2)
        match self.random.choice(kinds + ["one"]):
            case "gate":
                self.gate()
            case "measure":
                circuit.measure(pick(QUBITS), pick(2))
            case "reset":
                circuit.reset(pick(QUBITS))
            case "one":
                with circuit.if_test(self.condition()):
                    self.gate()
            case "store":
                n = self.counter
                values = [expr.add(n, 1), expr.sub(n, 1), expr.bit_xor(n, self.bits)]
                circuit.store(n, self.random.choice(values))
            case "jump":
                with circuit.if_test(self.condition()):
                    self.random.choice([circuit.break_loop, circuit.continue_loop])()
            case "if":
                with circuit.if_test(self.condition()) as otherwise:
                    self.block(depth + 1, in_loop)
                with otherwise:
                    self.block(depth + 1, in_loop)
            case "while":
                bit, qubit = pick(2), pick(QUBITS)
                with circuit.while_loop((self.bits[bit], pick(2))):
                    circuit.h(qubit)
                    circuit.measure(qubit, bit)
                    self.block(depth + 1, True)
            case "for":
                with circuit.for_loop(self.random.choice([range(3), (2, 0)])):
                    self.block(depth + 1, True)
            case _:
                with circuit.switch(self.bits) as case:
                    for labels in [(pick(2), 3), (case.DEFAULT,)]:
                        with case(*labels):
                            self.block(depth + 1, False)


def evaluate(node: Any, memory: Memory) -> int:
    values = dict(memory)
    if isinstance(node, tuple):
        return evaluate(node[0], memory) == int(node[1])
    if isinstance(node, Clbit):
        return values.get(node, 0)
    if isinstance(node, ClassicalRegister):
        return sum(values.get(bit, 0) << k for k, bit in enumerate(node))
    if isinstance(node, expr.Var):
        return values.get(node, 0) if node.standalone else evaluate(node.var, memory)
    if isinstance(node, expr.Value):
        return int(node.value)
    if isinstance(node, expr.Index):
        return evaluate(node.target, memory) >> evaluate(node.index, memory) & 1
    if isinstance(node, expr.Cast):
        value = evaluate(node.operand, memory)
    else:
        sides = [node.left, node.right] if hasattr(node, "left") else [node.operand]
        value = OPERATORS[node.op.name](*(evaluate(side, memory) for side in sides))
    return int(value) % 2**node.type.width if hasattr(node.type, "width") else bool(value)


def stored(memory: Memory, place: Any, value: int) -> Memory:
    return frozenset((k, x) for k, x in (dict(memory) | {place: value}).items() if x)


def merged(*mixtures: Mixture) -> Mixture:
    total: Mixture = defaultdict(int)
    for mixture in mixtures:
        for memory, state in mixture.items():
            total[memory] = total[memory] + state
    return {memory: x for memory, x in total.items() if np.trace(x).real > 1e-20}


def mass(mixture: Mixture) -> float:
    return float(sum(np.trace(state).real for state in mixture.values()))


def evolve(state: Any, matrix: Any, qubits: list[int]) -> Any:
    return DensityMatrix(state).evolve(Operator(matrix), qubits).data


class Simulation:
    def __init__(self, circuit: QuantumCircuit) -> None:
        self.counts: defaultdict[str, float] = defaultdict(float)
        self.jumps: dict[str, Mixture] = {}
        start = DensityMatrix.from_label("0" * circuit.num_qubits).data
        self.end = self.run(circuit, range(circuit.num_qubits), {frozenset(): start})

    def run(self, circuit: QuantumCircuit, wires: Any, now: Mixture) -> Mixture:
        for step in circuit.data:
            self.counts["work"] += len(now)
            if self.counts["work"] > MAX_STEPS:
                raise Endless
            qubits = [wires[circuit.find_bit(qubit).index] for qubit in step.qubits]
            now = self.step(step.operation, qubits, step.clbits, now)
        return now

    def round(self, body: Any, qubits: list[int], now: Mixture) -> list[Mixture]:
        """What goes on to the next round, and what breaks."""
        self.counts["rounds"] += mass(now)
        outer, self.jumps = self.jumps, {}
        now = self.run(body, qubits, now)
        jumps, self.jumps = self.jumps, outer
        return [merged(now, jumps.get("continue_loop", {})), jumps.get("break_loop", {})]

    def step(self, op: Any, qubits: list[int], bits: Any, now: Mixture) -> Mixture:
        def where(test: Any, holds: bool) -> Mixture:
            return {m: x for m, x in now.items() if bool(evaluate(test, m)) == holds}

        done: Mixture = {}
        match op.name:
            case "if_else":
                sides = [where(op.condition, True), where(op.condition, False)]
                for k, body in enumerate(op.blocks):
                    sides[k] = self.run(body, qubits, sides[k])
                return merged(*sides)
            case "switch_case":
                for labels, body in op.cases_specifier():
                    is_default = not isinstance(labels[-1], int)
                    taken = [m for m in now if is_default or evaluate(op.target, m) in labels]
                    done = merged(done, self.run(body, qubits, {m: now[m] for m in taken}))
                    now = {m: x for m, x in now.items() if m not in taken}
                return merged(done, now)
            case "while_loop":
                while True:
                    done = merged(done, where(op.condition, False))
                    if mass(now := where(op.condition, True)) < NEGLIGIBLE:
                        return done
                    now, broke = self.round(op.blocks[0], qubits, now)
                    done = merged(done, broke)
            case "for_loop":
                for _ in op.params[0]:
                    now, broke = self.round(op.blocks[0], qubits, now)
                    done = merged(done, broke)
                return merged(done, now)
            case "break_loop" | "continue_loop":
                self.jumps[op.name] = merged(self.jumps.get(op.name, {}), now)
                return {}
            case "store":
                moved = ({stored(m, op.lvalue, evaluate(op.rvalue, m)): x} for m, x in now.items())
                return merged(*moved)
            case "measure" | "reset":
                self.counts[op.name] += mass(now)
                for outcome in (0, 1):
                    kraus = np.zeros((2, 2))
                    kraus[outcome if bits else 0, outcome] = 1
                    for m, x in now.items():
                        memory = stored(m, bits[0], outcome) if bits else m
                        done = merged(done, {memory: evolve(x, kraus, qubits)})
                return done
        self.counts["cx"] += mass(now) * (op.name == "cx")
        matrix = Operator(op)
        return {m: evolve(x, matrix, qubits) for m, x in now.items()}


def line_of_qubits() -> Target:
    known = library.get_standard_gate_name_mapping()
    target = Target(num_qubits=QUBITS)
    for name in ("rz", "sx", "x", "measure", "reset"):
        target.add_instruction(known[name], {(k,): None for k in range(QUBITS)})
    target.add_instruction(known["cx"], {(k + j, k + 1 - j): None for k in range(QUBITS - 1) for j in (0, 1)})
    for name, kind in get_control_flow_name_mapping().items():
        target.add_instruction(kind, name=name)
    target.add_instruction(BreakLoopOp, name="break_loop")
    target.add_instruction(ContinueLoopOp, name="continue_loop")
    return target


def compare(qsym: str, seed: int) -> str:
    """One word on how it went. A disagreement is printed too."""
    version, is_transpiled = 2 if seed % 5 == 0 else 3, seed % 3 == 0
    generator = Generator(seed, version)
    circuit = generator.circuit
    try:
        if is_transpiled:
            circuit = transpile(circuit, target=line_of_qubits(), optimization_level=1, seed_transpiler=seed)
        text = qasm2.dumps(circuit) if version == 2 else qasm3.dumps(circuit)
    except (qasm2.QASM2ExportError, qasm3.QASM3ExporterError):
        return "unexported"
    try:
        simulation = Simulation(circuit)
    except Endless:
        return "endless"
    command = [qsym, "derive", "-", "--json", "--timeout", "20"]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 3):
        print(f"seed {seed}: {done.stdout}{done.stderr}\n{text}")
        return "failed"
    reply = json.loads(done.stdout)
    if "error" in reply:
        return "timeout"
    counts = reply["counts"]
    pairs = [
        ([reply["results"][1]["values"][0]], mass(simulation.end)),
        ([counts["measurements"]], simulation.counts["measure"]),
        ([counts["resets"]], simulation.counts["reset"]),
        ([loop["rounds"] for loop in reply["loops"]], simulation.counts["rounds"]),
    ]
    if is_transpiled and "CX" in counts["gates"]:
        pairs.append(([counts["gates"]["CX"]], simulation.counts["cx"]))
    for value in range(4):
        rows = [x for x in reply["distribution"] if int(x["bits"]["c"], 2) == value]
        end = {m: x for m, x in simulation.end.items() if evaluate(generator.bits, m) == value}
        pairs.append(([row["probability"] for row in rows], mass(end)))
    verdict = "exact" if done.returncode == 0 else "bounds"
    for terms, wanted in pairs:
        lower, upper = (sum(float(x[end]) for x in terms) for end in ("lower", "upper"))
        if not lower - 1e-8 <= wanted <= upper + 1e-8:
            print(f"seed {seed}: {wanted} is not in [{lower}, {upper}]\n{text}")
            return "wrong"
        if upper - lower > 1e-9 * max(1, wanted):
            verdict = "loose"
    return verdict


def main() -> int:
    qsym, first, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    tally = Counter(compare(qsym, seed) for seed in range(first, first + count))
    print(dict(tally))
    return int(tally["wrong"] + tally["failed"] > 0)


if __name__ == "__main__":
    sys.exit(main())
