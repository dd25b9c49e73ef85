# A parallelogram driven by its lid. The side walls lean at `angle` degrees.
# side = 1 is the benchmark of Demirdzic, Lilek and Peric (1992); side = 1 / cos(angle) is Yanaoka's shape.
constants: {n: 60, angle: 45, side: 1, shift: side*cos(angle*pi/180), height: side*sin(angle*pi/180)}
grid:
  cells: [n, n]
  stretch: [1, 1]
  x: xi + shift*eta
  y: height*eta
physics: {reynolds: 100}
boundaries:
  lid: {faces: [jmax], type: wall, velocity: [1, 0]}
  walls: {faces: [imin, imax, jmin], type: wall}
time: {steady: true}
output:
  samples:
    middle: {from: [0.5, 0], to: [0.5 + shift, height], points: 101}
