# A stand-in, since the paper has no numeric example. Each block exercises one or two of its equations.
name: cho-neutrosophic-stand-in
kind: blocks
top: system
blocks:
  system: {series: [bank, pair, spares, chain, line, feed, pumps]}
  bank: {parallel: [P1, P2]}
  pair: {series: [P3, P4]}
  spares: {parallel: [P5], copies: 3}
  chain: {series: [P6], copies: 2}
  line: {series: [P7, P8, P9]}
  feed: {series: [P10, P11, P12]}
  pumps: {parallel: [P13, P14]}
components:
  P1: {p: {t: 0.8, i: 0.2, f: 0.1}}
  P2: {p: {t: 0.7, i: 0.3, f: 0.25}}
  P3: {p: {t: 0.95, i: 0.1, f: 0.02}}
  P4: {p: {t: 0.9, i: 0.05, f: 0.04}}
  P5: {p: {t: 0.6, i: 0.3, f: 0.2}}
  P6: {p: {t: 0.98, i: 0.02, f: 0.01}}
  P7: {p: {t: 0.9, i: 0.1, f: 0.05}}
  P8: {p: {t: 0.95, i: 0.2, f: 0.02}}
  P9: {p: {t: 0.99, i: 0.05, f: 0.01}}
  P10: {p: {t: [0.9, 0.95], i: [0.05, 0.1], f: [0.02, 0.05]}}
  P11: {p: {t: 0.9, i: [0.1, 0.2], f: 0.05}}
  P12: {p: {t: [0.96, 0.98], i: 0.02, f: [0.01, 0.03]}}
  P13: {p: {t: [0.7, 0.8], i: [0.1, 0.3], f: [0.1, 0.2]}}
  P14: {p: {t: [0.6, 0.9], i: 0.2, f: [0.15, 0.3]}}
