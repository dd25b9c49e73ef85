# A channel at the flow rate that gives Re_tau = 1995 (Lee and Moser 2015), with a wall model and 32 even cells across.
# Units: half height and bulk velocity.
constants: {n: 32}
grid:
  cells: [2*n, n, 3*n/2]
  x: 2*pi*xi
  y: 2*eta
  z: pi*zeta
  periodic: [i, k]
physics: {reynolds: 43478, bulk_velocity: [1, 0, 0], les: vreman}
boundaries:
  walls: {faces: [jmin, jmax], type: wall, wall_model: true}
initial:
  velocity: [8/7*(1 - abs(y - 1))^(1/7), 0, 0]
  noise: {amplitude: 0.1, length: 0.5}
time: {end: 200}
statistics: {start: 80, average: [i, k]}
