# The lid-driven cube at Re = 1000 (Albensoeder and Kuhlmann 2005).
constants: {n: 56}
grid:
  cells: [n, n, n]
  stretch: [1.4, 1.4, 1]
physics: {reynolds: 1000}
boundaries:
  lid: {faces: [jmax], type: wall, velocity: [1, 0, 0]}
  walls: {faces: [imin, imax, jmin, kmin, kmax], type: wall}
time: {steady: true}
output:
  samples:
    vertical: {from: [0.5, 0, 0.5], to: [0.5, 1, 0.5], points: 201}
    horizontal: {from: [0, 0.5, 0.5], to: [1, 0.5, 0.5], points: 201}
