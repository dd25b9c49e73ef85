# Turbulent flow in a periodic pipe at the flow rate that gives Re_tau = 181 (El Khoury et al. 2013), on five blocks.
# Units: the radius and the bulk velocity.
constants: {n: 32, core: 0.42, bulge: 0.3, length: 8}
definitions:
  # The core is a square with rounded sides.
  a: 2*xi - 1
  b: 2*eta - 1
  # Around it xi runs outwards and eta anticlockwise. The block on the positive x axis is (across, along).
  outward: tanh(1.6*xi)/tanh(1.6)
  across: (1 - outward)*core*(1 + bulge*(1 - b^2)/2) + outward*cos(pi/4*b)
  along: (1 - outward)*core*b + outward*sin(pi/4*b)
grid:
  blocks:
    - cells: [n, n, 3*n]
      x: core*a*(1 + bulge*(1 - b^2)/2)
      y: core*b*(1 + bulge*(1 - a^2)/2)
      z: length*zeta
      periodic: [k]
    - {cells: &ring [3*n/4, n, 3*n], x: across, y: along, z: length*zeta, periodic: [k]}
    - {cells: *ring, x: -along, y: across, z: length*zeta, periodic: [k]}
    - {cells: *ring, x: -across, y: -along, z: length*zeta, periodic: [k]}
    - {cells: *ring, x: along, y: -across, z: length*zeta, periodic: [k]}
physics: {reynolds: 2650, bulk_velocity: [0, 0, 1]}
boundaries:
  wall: {faces: [imax], type: wall}
initial:
  velocity: [0, 0, 1.5*(1 - (x^2 + y^2)^2)]
  noise: {amplitude: 0.15, length: 0.5}
time: {end: 220}
statistics: {start: 100, average: [k]}
