# Turbulent convection in a cube heated from below. Free-fall units: Re = sqrt(Ra / Pr).
constants: {n: 48, ra: 1e6, pr: 0.7}
grid:
  cells: [n, n, n]
  stretch: [0.8, 1.2, 0.8]
physics: {reynolds: sqrt(ra/pr), prandtl: pr, rayleigh: ra, gravity: [0, -1, 0]}
boundaries:
  hot: {faces: [jmin], type: wall, temperature: 0.5}
  cold: {faces: [jmax], type: wall, temperature: -0.5}
  sides: {faces: [imin, imax, kmin, kmax], type: wall}
initial:
  temperature: 0.5*(exp(-y/0.06) - exp((y - 1)/0.06))
  noise: {amplitude: 0.05, seed: 1, length: 0.3}
time: {end: 130, cfl: 1.4}
statistics: {start: 30, average: [i, k]}
