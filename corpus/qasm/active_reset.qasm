// A reset by feedback, in OpenQASM 2.
// Exported by Qiskit 2.6.3.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[1];
creg c[1];
creg out[1];
u(2*pi/3,pi/2,0) q[0];
measure q[0] -> c[0];
if (c == 1) x q[0];
measure q[0] -> out[0];
