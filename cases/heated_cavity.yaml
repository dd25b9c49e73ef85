# Air in a square cavity between a hot and a cold wall (de Vahl Davis 1983).
# Velocities are in units of diffusivity / height, which makes Re = 1 / Pr.
constants: {n: 80}
grid:
  cells: [n, n]
  stretch: [1, 1]
physics: {reynolds: 1/0.71, prandtl: 0.71, rayleigh: 1e6, gravity: [0, -1]}
boundaries:
  hot: {faces: [imin], type: wall, temperature: 1}
  cold: {faces: [imax], type: wall, temperature: 0}
  insulated: {faces: [jmin, jmax], type: wall}
initial: {temperature: 0.5}
time: {steady: true}
output:
  samples:
    vertical: {from: [0.5, 0], to: [0.5, 1], points: 201}
    horizontal: {from: [0, 0.5], to: [1, 0.5], points: 201}
