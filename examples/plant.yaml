# A water works: can water get from the river intake to the town?
# p is the chance that a pipe, with its valves, is in service.
name: plant
kind: network
source: intake
targets: [town]
links:
  - {from: intake, to: screen, p: 0.999}
  - {from: screen, to: pump-a, p: 0.97}
  - {from: screen, to: pump-b, p: 0.97}
  - {from: intake, to: pump-c, p: 0.92}
  - {from: pump-a, to: mixer, p: 0.99}
  - {from: pump-b, to: mixer, p: 0.99}
  - {from: pump-b, to: pump-c, p: 0.95}
  - {from: pump-c, to: settler, p: 0.96}
  - {from: mixer, to: settler, p: 0.98}
  - {from: mixer, to: filter-a, p: 0.95}
  - {from: settler, to: filter-b, p: 0.95}
  - {from: filter-a, to: filter-b, p: 0.9}
  - {from: filter-a, to: ozone, p: 0.96}
  - {from: ozone, to: clearwell, p: 0.99}
  - {from: filter-b, to: clearwell, p: 0.99}
  - {from: filter-b, to: tower, p: 0.93}
  - {from: clearwell, to: tower, p: 0.98}
  - {from: clearwell, to: town, p: 0.97}
  - {from: tower, to: town, p: 0.995}
