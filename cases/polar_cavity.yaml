# A sector 1 <= r <= 2, |theta| <= 0.5, driven by its inner arc (Fuchs and Tillmark 1985).
constants: {n: 80, ray: 20*pi/180}
grid:
  cells: [n, n]
  stretch: [1, 1]
  x: (1 + xi)*cos(eta - 0.5)
  y: (1 + xi)*sin(eta - 0.5)
physics: {reynolds: 350}
boundaries:
  lid: {faces: [imin], type: wall, velocity: [-y/sqrt(x^2 + y^2), x/sqrt(x^2 + y^2)]}
  walls: {faces: [imax, jmin, jmax], type: wall}
time: {steady: true}
output:
  samples:
    lower: {from: [1.01*cos(ray), -1.01*sin(ray)], to: [1.99*cos(ray), -1.99*sin(ray)], points: 99}
    middle: {from: [1.01, 0], to: [1.99, 0], points: 99}
    upper: {from: [1.01*cos(ray), 1.01*sin(ray)], to: [1.99*cos(ray), 1.99*sin(ray)], points: 99}
