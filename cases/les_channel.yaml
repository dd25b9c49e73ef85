# A large-eddy simulation of a channel at the flow rate that gives Re_tau = 392 (Moser, Kim and Mansour 1999).
# Units: half height and bulk velocity. The cells are 48 wall units long and 10 wide; wider ones give too little friction.
constants: {n: 64}
grid:
  cells: [n/2, 3*n/4, n]
  stretch: [0, 2.1, 0]
  x: 1.25*pi*xi
  y: 2*eta
  z: 0.5*pi*zeta
  periodic: [i, k]
physics:
  reynolds: 6882
  bulk_velocity: [1, 0, 0]
  les: {model: wale, width: directional}
boundaries:
  walls: {faces: [jmin, jmax], type: wall}
initial:
  velocity: [1.125*(1 - (y - 1)^8), 0, 0]
  noise: {amplitude: 0.12, length: 0.4}
time: {end: 160}
statistics: {start: 60, average: [i, k]}
