# Can 5 units of gas flow from the field to the city?
kind: network
directed: true
source: field
targets: [city]
demand: 5
links:
  - {name: north, from: field, to: hub, states: {0: 0.02, 2: 0.08, 4: 0.9}}
  - {name: south, from: field, to: storage, p: 0.97, capacity: 3}
  - {name: tie, from: hub, to: storage, p: 0.99, capacity: 2, directed: false}
  - {name: trunk, from: hub, to: city, mtbf: 8000, mttr: 48, capacity: 4}
  - {name: spur, from: storage, to: city, q: 0.01, capacity: 3}
