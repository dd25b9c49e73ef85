# Ekman's layer: a wind in geostrophic balance over a wall, in a frame that turns about the wall's normal.
# Units: the wind, and the layer's thickness sqrt(viscosity / rotation). The grid is curved to show that it may be.
constants: {n: 32, height: 12, re: 10}
grid:
  cells: [n/4, n/4, n]
  x: 8*xi
  y: 8*eta
  z: height*zeta*(0.25 + 0.75*zeta)*(1 + 0.2*(1 - zeta)*sin(2*pi*xi)*sin(2*pi*eta))
  periodic: [i, j]
physics: {reynolds: re, rotation: [0, 0, 1/re], pressure_gradient: [0, -2/re, 0]}
boundaries:
  ground: {faces: [kmin], type: wall}
  sky: {faces: [kmax], type: wall, velocity: &exact [1 - exp(-z)*cos(z), exp(-z)*sin(z), 0]}
exact: {velocity: *exact}
time: {steady: true}
