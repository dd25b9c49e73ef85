# Taylor-Green vortex at Re = 1600: a smooth periodic flow that breaks down to turbulence near t = 9.
# Each node is moved by warp sin x sin y sin z along (1, 1, 1); warp = 0 gives the Cartesian grid.
constants: {n: 64, warp: 0.5}
grid:
  cells: [n, n, n]
  x: 2*pi*xi + warp*sin(2*pi*xi)*sin(2*pi*eta)*sin(2*pi*zeta)
  y: 2*pi*eta + warp*sin(2*pi*xi)*sin(2*pi*eta)*sin(2*pi*zeta)
  z: 2*pi*zeta + warp*sin(2*pi*xi)*sin(2*pi*eta)*sin(2*pi*zeta)
  periodic: [i, j, k]
physics: {reynolds: 1600}
initial:
  velocity: [sin(x)*cos(y)*cos(z), -cos(x)*sin(y)*cos(z), 0]
time: {end: 10, dt: 0.04}
output:
  fields_every: 2
  extra_fields: [q_criterion]
