# Kovasznay's exact steady flow behind a row of bars, on a warped grid.
constants: {n: 32, warp: 0.06, re: 40, rate: re/2 - sqrt(re^2/4 + 4*pi^2)}
grid:
  cells: [3*n/2, n]
  x: -0.5 + 1.5*(xi + warp*sin(2*pi*xi)*sin(2*pi*eta))
  y: -0.5 + eta + warp*sin(2*pi*xi)*sin(2*pi*eta)
physics: {reynolds: re}
boundaries:
  sides:
    faces: [imin, imax, jmin, jmax]
    type: inflow
    velocity: &exact [1 - exp(rate*x)*cos(2*pi*y), rate/(2*pi)*exp(rate*x)*sin(2*pi*y)]
exact: {velocity: *exact}
time: {steady: true}
