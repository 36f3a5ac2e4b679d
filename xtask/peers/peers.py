"""Solves one benchmark without qsym, and compares the value with qsym's.

Usage: peers.py PEER SIZE, with the JSON reply of `qsym derive --of ert --at STATE` on standard input. Prints one JSON
object: the processor time of the peer's solver alone, and whether the values agree. Building the system is not timed,
which favours the peer.

The circle and the scrambler have one Kraus operator K and a fixed cost c a round, so their expected runtime is
1 + X, where X = c·P + K†XK lives inside the guard P.
"""

import ast
import json
import math
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True)
class Surd:
    """a + b·√2."""

    a: Fraction
    b: Fraction = Fraction(0)

    def __add__(self, other: "Surd") -> "Surd":
        return Surd(self.a + other.a, self.b + other.b)

    def __neg__(self) -> "Surd":
        return Surd(-self.a, -self.b)

    def __mul__(self, other: "Surd") -> "Surd":
        return Surd(self.a * other.a + 2 * self.b * other.b, self.a * other.b + self.b * other.a)

    def inverse(self) -> "Surd":
        norm = self.a**2 - 2 * self.b**2
        return Surd(self.a / norm, -self.b / norm)

    def __float__(self) -> float:
        # The two terms may be huge and nearly cancel.
        bits = 128 + abs(int(self.b)).bit_length()
        return float(self.a + self.b * Fraction(math.isqrt(2 << 2 * bits), 1 << bits))


Answer = tuple[Surd | float, float]
"""The expected runtime, and the seconds that it took."""
Peer = Callable[[int], Answer]


def evaluate(node: ast.expr) -> Surd:
    """The value of a number as qsym prints it."""
    match node:
        case ast.Constant(value=int(whole)):
            return Surd(Fraction(whole))
        case ast.Call(func=ast.Name(id="sqrt"), args=[ast.Constant(value=2)]):
            return Surd(Fraction(0), Fraction(1))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -evaluate(operand)
        case ast.BinOp(left=left, op=ast.Add(), right=right):
            return evaluate(left) + evaluate(right)
        case ast.BinOp(left=left, op=ast.Sub(), right=right):
            return evaluate(left) + -evaluate(right)
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            return evaluate(left) * evaluate(right)
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return evaluate(left) * evaluate(right).inverse()
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            return Surd(evaluate(left).a ** int(evaluate(right).a))
    raise ValueError(f"not a number of Q(√2): {ast.unparse(node)}")


def timed(solve: Callable[[], Surd | float]) -> Answer:
    start = time.process_time()
    return solve(), time.process_time() - start


def solve_exactly(system: Integers, right: Integers, wanted: list[int]) -> tuple[list[Fraction], float]:
    """The wanted unknowns by FLINT, and the time that it took."""
    import flint

    matrix, column = flint.fmpz_mat(system.tolist()), flint.fmpz_mat([[entry] for entry in right.tolist()])
    start = time.process_time()
    solution = matrix.solve(column)
    seconds = time.process_time() - start
    return [Fraction(str(solution[at, 0])) for at in wanted], seconds


def circle_system(sites: int) -> tuple[Integers, Integers, int]:
    """2·(1 − Φ) on all d² entries, 2·3·P, and the place of the entry for |1, 0⟩."""
    walk = np.zeros((2 * sites, 2 * sites), dtype=np.int64)
    for site in range(1, sites):
        for coin in range(2):
            walk[2 * (site - 1), 2 * site + coin] = 1
            walk[2 * ((site + 1) % sites) + 1, 2 * site + coin] = (-1) ** coin
    guard = np.diag([int(state >= 2) for state in range(2 * sites)])
    system = 2 * np.eye(walk.size, dtype=np.int64) - np.kron(walk.T, walk.T)
    return system, 6 * guard.ravel(), 2 * len(walk) + 2


def flint_circle(sites: int) -> Answer:
    system, right, start = circle_system(sites)
    (value,), seconds = solve_exactly(system, right, [start])
    return Surd(1 + value), seconds


def numpy_circle(sites: int) -> Answer:
    system, right, start = circle_system(sites)
    matrix, column = system.astype(float), right.astype(float)
    return timed(lambda: 1 + float(np.linalg.solve(matrix, column)[start]))


def scrambler_round(qubits: int) -> Integers:
    """√2ⁿ·K inside the guard, as the coefficients of 1, ζ, ζ², ζ³ for ζ = exp(iπ/4)."""
    size = 1 << qubits
    states = np.arange(size)
    unitary = np.zeros((4, size, size), dtype=np.int64)
    unitary[0] = np.eye(size, dtype=np.int64)

    def mask(qubit: int) -> int:
        return size >> (qubit % qubits + 1)

    def phase(qubit: int) -> None:
        rows = states & mask(qubit) != 0
        unitary[:, rows] = np.concatenate([-unitary[3:, rows], unitary[:3, rows]])

    for qubit in range(qubits):
        low = states[states & mask(qubit) == 0]
        zero, one = unitary[:, low], unitary[:, low + mask(qubit)]
        unitary[:, low], unitary[:, low + mask(qubit)] = zero + one, zero - one
        phase(qubit)
    for qubit in range(qubits):
        unitary[:] = unitary[:, np.where(states & mask(qubit), states ^ mask(qubit + 1), states)]
        phase(qubit + 1)
    return unitary[:, size // 2 :, size // 2 :]


def flint_scrambler(qubits: int) -> Answer:
    """From |1, 0, …, 0⟩. Each unknown of the guard's block is four integers' worth."""
    kraus = scrambler_round(qubits)
    zeta = np.array([[0, 0, 0, -1], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]], dtype=np.int64)
    system = np.eye(4 * kraus[0].size, dtype=np.int64) << qubits
    for left in range(4):
        for right in range(4):
            system -= np.kron(np.kron(kraus[left].T, kraus[right].T), np.linalg.matrix_power(zeta, (right - left) % 8))
    cost = (4 * qubits + 1) << qubits
    source = np.kron(np.eye(len(kraus[0]), dtype=np.int64).ravel(), [cost, 0, 0, 0])
    # A real number is a + b·(ζ − ζ³), and ζ − ζ³ = √2.
    (a, b), seconds = solve_exactly(system, source, [0, 1])
    return Surd(1 + a, b), seconds


def numpy_scrambler(qubits: int) -> Answer:
    kraus = np.tensordot(np.exp(0.25j * np.pi * np.arange(4)), scrambler_round(qubits), axes=1) / 2 ** (qubits / 2)
    system = np.eye(kraus.size) - np.kron(kraus.conj().T, kraus.T)
    source = (4 * qubits + 1) * np.eye(len(kraus)).ravel()
    return timed(lambda: 1 + float(np.linalg.solve(system, source)[0].real))


def numpy_grover(qubits: int) -> Answer:
    """Follows the state vector of the runs that have not seen the marked item, until none is left."""

    def follow() -> float:
        state, rounds = np.full(1 << qubits, 2 ** (-qubits / 2)), 0.0
        while (running := float(state @ state)) > 1e-16:
            rounds += running
            state[-1] *= -1
            state -= 2 * state.mean()
            state[-1] *= 220 / 221
        return qubits + 2 + (4 * qubits + 4) * rounds

    return timed(follow)


def storm_ruin(goal: int) -> Answer:
    """From the middle. The time includes building the chain from its description, as qsym's does."""
    import stormpy

    def check(model: Path) -> Surd:
        program = stormpy.parse_prism_program(str(model))
        properties = stormpy.parse_properties(f"R=? [F x=0 | x={goal}]", program)
        chain = stormpy.build_model[stormpy.Rational](program, properties)
        result = stormpy.model_checking(chain, properties[0], only_initial_states=True)
        return Surd(1 + Fraction(str(result[chain.initial_states[0]]).split()[0]))

    with tempfile.TemporaryDirectory() as directory:
        model = Path(directory) / "ruin.prism"
        model.write_text(f"""dtmc
            module ruin
              x : [0..{goal}] init {goal // 2};
              [] x > 0 & x < {goal} -> 2/3 : (x' = x - 1) + 1/3 : (x' = x + 1);
              [] x = 0 | x = {goal} -> true;
            endmodule
            rewards true : 4; endrewards""")
        return timed(lambda: check(model))


def known(formula: Callable[[int], int]) -> Peer:
    return lambda size: (Surd(Fraction(formula(size))), 0.0)


PEERS: dict[str, Peer] = {
    "flint_circle": flint_circle,
    "flint_scrambler": flint_scrambler,
    "numpy_circle": numpy_circle,
    "numpy_grover": numpy_grover,
    "numpy_scrambler": numpy_scrambler,
    "storm_ruin": storm_ruin,
    "known_circle": known(lambda sites: 3 * sites - 2),
    # Two steps, and 4/3 rounds of nine steps.
    "known_gadgets": known(lambda count: 14 * count),
    "known_circuit": known(lambda gates: gates + 1),
    "known_pair": known(lambda gates: gates),
}


def main() -> None:
    if len(sys.argv) != 3 or sys.argv[1] not in PEERS:
        sys.exit(f"usage: peers.py {'|'.join(PEERS)} SIZE < REPLY")
    sys.set_int_max_str_digits(0)
    exact = json.load(sys.stdin)["results"][0]["values"][0]["exact"]
    claimed = evaluate(ast.parse(exact.replace("^", "**"), mode="eval").body)
    value, seconds = PEERS[sys.argv[1]](int(sys.argv[2]))
    agrees = value == claimed if isinstance(value, Surd) else math.isclose(value, float(claimed), rel_tol=1e-8)
    print(json.dumps({"seconds": seconds, "agrees": agrees, "value": float(value)}))


if __name__ == "__main__":
    main()
