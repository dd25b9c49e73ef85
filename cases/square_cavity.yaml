# The lid-driven square cavity at Re = 1000 (Botella and Peyret 1998).
constants: {n: 64}
grid:
  cells: [n, n]
  stretch: [1, 1]
physics: {reynolds: 1000}
boundaries:
  lid: {faces: [jmax], type: wall, velocity: [1, 0]}
  walls: {faces: [imin, imax, jmin], type: wall}
time: {steady: true}
output:
  samples:
    vertical: {from: [0.5, 0], to: [0.5, 1], points: 201}
    horizontal: {from: [0, 0.5], to: [1, 0.5], points: 201}
