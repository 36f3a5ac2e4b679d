// A for loop that breaks on success.
// Exported by Qiskit 2.6.3.
OPENQASM 3.0;
include "stdgates.inc";
bit[1] c;
qubit[1] q;
for int _ in [0:3] {
  h q[0];
  c[0] = measure q[0];
  if (c[0]) {
    break;
  }
}
