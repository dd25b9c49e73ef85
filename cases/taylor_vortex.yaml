# Taylor's decaying vortex, an exact solution. re = .inf leaves it standing.
constants: {n: 40, re: 1000, wave: 2*pi, decay: 2*wave^2/re}
grid:
  cells: [n, n]
  periodic: [i, j]
physics: {reynolds: re}
initial:
  velocity: [-cos(wave*x)*sin(wave*y), sin(wave*x)*cos(wave*y)]
  pressure: -(cos(2*wave*x) + cos(2*wave*y))/4
exact:
  velocity: [-cos(wave*x)*sin(wave*y)*exp(-decay*t), sin(wave*x)*cos(wave*y)*exp(-decay*t)]
time: {end: 1, dt: 0.4/n}
output:
  extra_fields: [vorticity]
