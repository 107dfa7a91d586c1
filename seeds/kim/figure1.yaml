# Figure 1, recovered from Table 1. The links are directed: row 2-1 never takes 2 to 1.
name: kim-figure1
kind: network
directed: true
source: 0
targets: [3]
links:
  - {from: 0, to: 1, p: [0.3, 0.4, 0.5]}
  - {from: 0, to: 2, p: [0.5, 0.6, 0.7]}
  - {from: 1, to: 2, p: [0.6, 0.7, 0.8]}
  - {from: 1, to: 3, p: [0.7, 0.8, 0.9]}
  - {from: 2, to: 3, p: [0.8, 0.9, 0.95]}
