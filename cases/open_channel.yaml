# Synthetic turbulence enters a channel at Re_tau = 178. The cells are those of channel.yaml with the same n.
# To recycle instead, put `recycle: [6, 0, 0]` for `turbulence`, and start with noise.
# Units: half height and bulk velocity.
constants: {n: 30, u_tau: 178.12/2792.8}
definitions:
  mean: {table: tables/channel.csv, columns: [y, U_plus], interpolation: cubic}
  u_rms: {table: tables/channel.csv, columns: [y, u_rms]}
  v_rms: {table: tables/channel.csv, columns: [y, v_rms]}
  w_rms: {table: tables/channel.csv, columns: [y, w_rms]}
  uv: {table: tables/channel.csv, columns: [y, uv_plus]}
  d: 1 - abs(y - 1)  # from the wall
grid:
  cells: [6*n, 4*n/3, n]
  stretch: [0, 1.8, 0]
  x: 9*pi*xi
  y: 2*eta
  z: 0.75*pi*zeta
  periodic: [k]
physics: {reynolds: 2792.8}
boundaries:
  inlet:
    faces: [imin]
    type: inflow
    velocity: &mean [u_tau*mean(d), 0, 0]
    turbulence:
      stresses: [(u_tau*u_rms(d))^2, (u_tau*v_rms(d))^2, (u_tau*w_rms(d))^2, u_tau^2*uv(d)*sign(1 - y), 0, 0]
      length: [0.5, 0.15, 0.15]
  outlet: {faces: [imax], type: outflow}
  walls: {faces: [jmin, jmax], type: wall}
initial: {velocity: *mean}
time: {end: 120}
statistics: {start: 50, average: [k]}
