# A large-eddy simulation of a cylinder at Re = 3900, with wall cells 50 times as long as they are thick.
grid:
  cells: [160, 96]
  x: (0.5 + 19.5*(exp(7*eta) - 1)/(exp(7) - 1))*cos(2*pi*xi)
  y: (0.5 + 19.5*(exp(7*eta) - 1)/(exp(7) - 1))*sin(2*pi*xi)
  extrude: {cells: 48, span: pi}
physics: {reynolds: 3900, les: wale}
boundaries:
  cylinder: {faces: [jmin]}
  outlet: {faces: [jmax], where: x > 0, type: outflow}
  stream: {faces: [jmax], type: inflow, velocity: [1, 0, 0]}
initial: {velocity: [1, 0, 0], noise: {amplitude: 0.01}}
time: {end: 100}
