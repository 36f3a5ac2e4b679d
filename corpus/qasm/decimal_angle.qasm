// Rotates by a decimal angle until it measures 1.
// Exported by Qiskit 2.6.3.
OPENQASM 3.0;
include "stdgates.inc";
bit[1] c;
qubit[1] q;
while (!c[0]) {
  ry(0.3) q[0];
  c[0] = measure q[0];
}
