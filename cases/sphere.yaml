# A sphere of diameter 1 at Re = 300, which sheds hairpin vortices. The six blocks are the faces of a cube, blown up.
# For a steady wake: --set physics.reynolds=100 --set 'time={steady: true}' --set constants.kick=0
constants: {n: 24, kick: 0.2}
definitions:
  a: tan(pi/2*(xi - 0.5))
  b: tan(pi/2*(eta - 0.5))
  m: sqrt(1 + a^2 + b^2)
  r: 0.5 + 0.5*zeta + 6*zeta^3 + 13*zeta^12
  pull: 0.1 + 0.65*tanh((r - 0.5)/2)  # draws the cells into the wake, and keeps their angles
  side: r*sqrt(1 - pull^2)
x-cells: &cells [n, n, 5*n/2]
grid:
  blocks:
    - {cells: *cells, x: r*(pull*m + 1)/(m + pull), y: side*a/(m + pull), z: side*b/(m + pull)}
    - {cells: *cells, x: r*(pull*m - 1)/(m - pull), y: side*a/(m - pull), z: side*b/(m - pull)}
    - {cells: *cells, x: r*(pull*m + a)/(m + pull*a), y: side/(m + pull*a), z: side*b/(m + pull*a)}
    - {cells: *cells, x: r*(pull*m + a)/(m + pull*a), y: -side/(m + pull*a), z: side*b/(m + pull*a)}
    - {cells: *cells, x: r*(pull*m + a)/(m + pull*a), y: side*b/(m + pull*a), z: side/(m + pull*a)}
    - {cells: *cells, x: r*(pull*m + a)/(m + pull*a), y: side*b/(m + pull*a), z: -side/(m + pull*a)}
physics: {reynolds: 300}
boundaries:
  sphere: {faces: kmin}
  outlet: {faces: kmax, where: x > 0, type: outflow}
  stream: {faces: kmax, type: inflow, velocity: [1, 0, 0]}
initial: {velocity: [1, kick*exp(-(x - 1.5)^2 - y^2 - z^2), 0]}
time: {end: 150}
output:
  extra_fields: [q_criterion]
  samples:
    wake: {from: [0.5, 0, 0], to: [3, 0, 0], points: 251}
