# A passive scalar in a turbulent channel at Re_tau = 149 and Sc = 0.71, as in Flageul, Benhamadouche, Lamballais and
# Laurence (2015). It is the heat of uniformly heated walls, less its mean rise downstream, which leaves a source.
# Units: half height and bulk velocity.
constants: {n: 48, re: 2280, sc: 0.71}
grid:
  cells: [n, 4*n/3, n]
  stretch: [0, 1.7, 0]
  x: 1.8*pi*xi
  y: 2*eta
  z: 0.9*pi*zeta
  periodic: [i, k]
physics:
  reynolds: re
  bulk_velocity: [1, 0, 0]
  scalars:
    theta: {schmidt: sc, source: u/(re*sc)}
boundaries:
  walls: {faces: [jmin, jmax], type: wall, scalars: {theta: 0}}
initial:
  velocity: [1.25*(1 - (y - 1)^4), 0, 0]
  scalars: {theta: 0.155*(1 - (y - 1)^4)}
  noise: {amplitude: 0.12, length: 0.5}
time: {end: 400}
statistics: {start: 200, average: [i, k]}
