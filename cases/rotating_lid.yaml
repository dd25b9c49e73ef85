# A closed cylinder whose lid turns (Escudier 1984). A bubble of reversed flow stands on the axis. The grid is a sector
# of one cell, which is periodic by rotation; its side on the axis needs no name.
constants: {n: 48, around: 1, height: 2}
definitions: {angle: 0.1*around*eta}
grid:
  cells: [n, around, 2*n]
  stretch: [0.5, 0, 1]
  x: xi*cos(angle)
  y: xi*sin(angle)
  z: height*zeta
  periodic: [j]
physics: {reynolds: 1854}
boundaries:
  lid: {faces: kmin, velocity: [-y, x, 0]}
  walls: {faces: [imax, kmax]}
time: {steady: true}
output:
  samples:
    axis: {from: [0, 0, 0], to: [0, 0, height]}
