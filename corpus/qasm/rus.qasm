// A repeat-until-success rotation in Clifford+T gates.
// Exported by Qiskit 2.6.3.
// flags: --cost T=1,Tdg=1
OPENQASM 3.0;
include "stdgates.inc";
bit[2] flag;
qubit[2] ancilla;
qubit[1] data;
h data[0];
flag = 3;
while (flag != 0) {
  reset ancilla[0];
  reset ancilla[1];
  h ancilla[0];
  h ancilla[1];
  h data[0];
  cx ancilla[1], data[0];
  tdg data[0];
  cx ancilla[0], data[0];
  t data[0];
  cx ancilla[1], data[0];
  tdg data[0];
  cx ancilla[0], data[0];
  t ancilla[1];
  t data[0];
  h data[0];
  cx ancilla[0], ancilla[1];
  t ancilla[0];
  tdg ancilla[1];
  cx ancilla[0], ancilla[1];
  s data[0];
  h data[0];
  cx ancilla[1], data[0];
  tdg data[0];
  cx ancilla[0], data[0];
  t data[0];
  cx ancilla[1], data[0];
  tdg data[0];
  cx ancilla[0], data[0];
  t ancilla[1];
  t data[0];
  h data[0];
  cx ancilla[0], ancilla[1];
  t ancilla[0];
  tdg ancilla[1];
  cx ancilla[0], ancilla[1];
  z data[0];
  h ancilla[0];
  h ancilla[1];
  flag[0] = measure ancilla[0];
  flag[1] = measure ancilla[1];
}
