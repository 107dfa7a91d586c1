# Figure 2: two equal links in parallel.
name: kim-figure2
kind: network
source: s
targets: [t]
links:
  - {name: p1, from: s, to: t, p: [0.7, 0.8, 0.9]}
  - {name: p2, from: s, to: t, p: [0.7, 0.8, 0.9]}
