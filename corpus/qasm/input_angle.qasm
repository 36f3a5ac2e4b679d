// Rotates by an input angle until it measures 1.
// Exported by Qiskit 2.6.3.
OPENQASM 3.0;
include "stdgates.inc";
input float[64] theta;
bit[1] c;
qubit[1] q;
while (!c[0]) {
  ry(theta) q[0];
  c[0] = measure q[0];
}
