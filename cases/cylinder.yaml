# Vortex shedding from a cylinder of diameter 1 at Re = 100, on an O-grid. Cd and Cl are twice the force.
# For the steady wake: --set physics.reynolds=40 --set constants.kick=0 --set 'time={steady: true}'
constants: {n: 128, far: 60, wake: 0.65, kick: 0.5}
grid:
  cells: [n, 5*n/4]
  # xi runs clockwise from the wake, where the cells are narrower; eta runs outwards, slowly at first.
  x: (0.5 + 2.4*eta + 18*eta^2 + (far - 20.9)*eta^12)*cos(2*pi*xi - wake*sin(2*pi*xi))
  y: -(0.5 + 2.4*eta + 18*eta^2 + (far - 20.9)*eta^12)*sin(2*pi*xi - wake*sin(2*pi*xi))
  periodic: [i]
physics: {reynolds: 100}
boundaries:
  cylinder: {faces: [jmin], type: wall}
  stream: {faces: [jmax], where: x <= far/2, type: inflow, velocity: [1, 0]}
  outlet: {faces: [jmax], where: x > far/2, type: outflow}
initial:
  velocity: [1, kick*exp(-(x - 1.5)^2 - y^2)]  # a gust behind the cylinder starts the shedding
time: {end: 100, cfl: 1.5}
output:
  extra_fields: [vorticity]
  surfaces: [cylinder]
  samples:
    wake: {from: [0.55, 0], to: [5, 0], points: 446}
