# Turbulent channel flow at the flow rate that gives Re_tau = 178 (Moser, Kim and Mansour 1999), in a small box.
# Units: half height and bulk velocity. For a large-eddy simulation: --set constants.n=24 --set physics.les.model=wale
constants: {n: 48}
grid:
  cells: [n, 4*n/3, n]
  stretch: [0, 1.8, 0]
  x: 1.5*pi*xi
  y: 2*eta
  z: 0.75*pi*zeta
  periodic: [i, k]
physics: {reynolds: 2792.8, bulk_velocity: [1, 0, 0]}
boundaries:
  walls: {faces: [jmin, jmax], type: wall}
initial:
  velocity: [1.25*(1 - (y - 1)^4), 0, 0]
  noise: {amplitude: 0.12, seed: 1, length: 0.5}
time: {end: 300}
statistics: {start: 100, average: [i, k]}
