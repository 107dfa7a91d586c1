# Figure 7: a chip from one of two grinding machines hits someone's eye. The gates' weights are all 1.
name: cho-grinder
kind: fault-tree
top: X
allow_above_one: true
gates:
  X: {or: [A, B, Z]}
  Z: {and: [E, U, V]}
  U: {or: [F, G, H]}
  V: {or: [C, D]}
events:
  A: {q: [0.00888, 0.02, 0.03112], weight: [0.89712, 0.95, 1.00288]}
  B: {q: [0.00888, 0.02, 0.03112], weight: [0.89712, 0.95, 1.00288]}
  C: {q: [0.75552, 0.8, 0.84448], weight: [0.8499, 0.9, 0.9501]}
  D: {q: [0.75552, 0.8, 0.84448], weight: [0.8499, 0.9, 0.9501]}
  E: {q: [0.94434, 1, 1.05566], weight: [0.89712, 0.95, 1.00288]}
  F: {q: [0.04722, 0.05, 0.05278], weight: [0.8499, 0.9, 0.9501]}
  G: {q: [0.04722, 0.05, 0.05278], weight: [0.8499, 0.9, 0.9501]}
  H: {q: [0.00944, 0.01, 0.01056], weight: [0.75547, 0.8, 0.84453]}
