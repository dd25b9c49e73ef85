# Inviscid flow in a periodic box of 10^3 cells: whatever energy it loses, the scheme took.
# The box leans by 45 degrees along x and 60 along z; skew = 0 sets it upright.
constants: {n: 10, skew: 1, lean_z: skew/tan(pi/3)}
grid:
  cells: [n, n, n]
  x: xi + skew*eta
  y: eta
  z: zeta + lean_z*eta
  periodic: [i, j, k]
physics: {reynolds: .inf}
initial:
  velocity: [-cos(2*pi*(z - lean_z*y)), -cos(2*pi*x), -cos(2*pi*y)]
time: {end: 10, dt: 0.01}
scheme: {interpolation: pressure-difference, outer_tolerance: 1e-12}
output:
  extra_fields: [vorticity]
