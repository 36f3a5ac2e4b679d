// Teleportation with its two corrections.
// Exported by Qiskit 2.6.3.
OPENQASM 3.0;
include "stdgates.inc";
bit[2] c;
bit[1] out;
qubit[3] q;
ry(pi/3) q[0];
h q[1];
cx q[1], q[2];
cx q[0], q[1];
h q[0];
c[0] = measure q[0];
c[1] = measure q[1];
if (c[1]) {
  x q[2];
}
if (c[0]) {
  z q[2];
}
out[0] = measure q[2];
