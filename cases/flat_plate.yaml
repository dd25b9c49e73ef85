# Laminar boundary layer on the plate 0 <= x <= 1. The cells crowd towards the wall and the leading edge.
constants: {n: 48}
grid:
  cells: [2*n, n]
  x: sinh(6*(xi - 3/8))/sinh(6*5/8)
  y: 0.5*sinh(7*eta)/sinh(7)
physics: {reynolds: 1e5}
boundaries:
  inlet: {faces: [imin], type: inflow, velocity: [1, 0]}
  ahead: {faces: [jmin], where: x < 0, type: slip}
  plate: {faces: [jmin], where: x > 0, type: wall}
  outlet: {faces: [imax, jmax], type: outflow}
initial: {velocity: [1, 0]}
time: {steady: true}
output:
  surfaces: [plate]
  samples:
    layer: {from: [0.5, 0], to: [0.5, 0.02], points: 81}
