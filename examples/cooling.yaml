# A fault tree with fuzzy chances: q is [low, mid, high]. The grid feeds both pumps, so it is a repeated event.
kind: fault-tree
top: no cooling
gates:
  no cooling: {or: [no flow, no signal]}
  no flow: {and: [train A, train B]}
  train A: {or: [pump A, grid]}
  train B: {or: [pump B, {and: [grid, diesel]}]}
  no signal: {atleast: 2, of: [sensor], copies: 3}
events:
  pump A: {q: [0.01, 0.02, 0.04]}
  pump B: {q: [0.01, 0.02, 0.04]}
  grid: {q: 0.005}
  diesel: {q: [0.02, 0.03, 0.06]}
  sensor: {q: 0.004}
