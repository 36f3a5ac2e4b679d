// A switch on the syndrome of a code.
// Exported by Qiskit 2.6.3.
OPENQASM 3.0;
include "stdgates.inc";
bit[2] syndrome;
bit[1] out;
int switch_dummy;
qubit[3] data;
qubit[2] check;
rx(pi/3) data[0];
rx(pi/3) data[1];
rx(pi/3) data[2];
cx data[0], check[0];
cx data[1], check[1];
cx data[1], check[0];
cx data[2], check[1];
syndrome[0] = measure check[0];
syndrome[1] = measure check[1];
switch_dummy = syndrome;
switch (switch_dummy) {
  case 1 {
    x data[0];
  }
  case 3 {
    x data[1];
  }
  case 2 {
    x data[2];
  }
}
out[0] = measure data[0];
