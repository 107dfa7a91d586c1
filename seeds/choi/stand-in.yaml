# A stand-in, since the paper's example is in figures that are missing. Like it, this has 7 links and 7 minimal paths.
name: choi-stand-in
kind: network
source: s
targets: [t]
demand: 3
links:
  - {name: 1, from: s, to: a, capacity: 3, p: 0.95}
  - {name: 2, from: s, to: b, capacity: 2, p: 0.8}
  - {name: 3, from: a, to: b, capacity: 1, p: 0.7}
  - {name: 4, from: a, to: t, capacity: 2, p: 0.85}
  - {name: 5, from: a, to: c, capacity: 1, p: 0.75}
  - {name: 6, from: b, to: c, capacity: 2, p: 0.6}
  - {name: 7, from: c, to: t, capacity: 3, p: 0.9}
