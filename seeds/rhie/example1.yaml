# The bridge of Example 1. The paper is symbolic; arc i fails here with probability i/20, since equal ones would
# hide the slip in its last line.
name: rhie-example1
kind: network
directed: true
source: s
targets: [t]
links:
  - {name: 1, from: s, to: v1, q: 0.05}
  - {name: 2, from: s, to: v2, q: 0.10}
  - {name: 3, from: v1, to: v2, q: 0.15}
  - {name: 4, from: v2, to: v1, q: 0.20}
  - {name: 5, from: v1, to: t, q: 0.25}
  - {name: 6, from: v2, to: t, q: 0.30}
