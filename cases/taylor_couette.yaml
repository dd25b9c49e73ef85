# The gap between a turning cylinder and a fixed one of twice its radius, one pair of Taylor vortices long.
# Faint vortices grow above Re = 68.19.
constants: {n: 32, wave: 3.1625, amplitude: 1e-6}
grid:
  cells: [2*n, n, 3*n/4]
  x: (1 + eta)*cos(2*pi*xi)
  y: -(1 + eta)*sin(2*pi*xi)
  z: 2*pi/wave*zeta
  periodic: [i, k]
physics: {reynolds: 70}
boundaries:
  inner: {faces: [jmin], velocity: [-y, x, 0]}
  outer: {faces: [jmax]}
initial:
  velocity:
    - -y*(4/(x^2 + y^2) - 1)/3
    - x*(4/(x^2 + y^2) - 1)/3
    - amplitude*sin(2*pi*hypot(x, y))*sin(wave*z)
time: {end: 30}
output:
  monitor_every: 10
  probes:
    vortex: [1.25, 0, pi/2/wave]
