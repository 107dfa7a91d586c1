# A stand-in, since the paper has no acyclic example: the bridge of Example 1 without arc 4.
name: rhie-acyclic-stand-in
kind: network
directed: true
source: s
targets: [t]
links:
  - {name: 1, from: s, to: v1, q: 0.05}
  - {name: 2, from: s, to: v2, q: 0.10}
  - {name: 3, from: v1, to: v2, q: 0.15}
  - {name: 5, from: v1, to: t, q: 0.25}
  - {name: 6, from: v2, to: t, q: 0.30}
