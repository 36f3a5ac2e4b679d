// Counts coin flips up to three heads in a row.
// Exported by Qiskit 2.6.3.
OPENQASM 3.0;
include "stdgates.inc";
bit[1] c;
qubit[1] q;
uint[8] streak;
streak = 0;
while (streak < 3) {
  h q[0];
  c[0] = measure q[0];
  if (c[0]) {
    streak = streak + 1;
  } else {
    streak = 0;
  }
}
