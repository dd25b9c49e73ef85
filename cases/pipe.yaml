# Poiseuille flow through a pipe of radius 1, on a butterfly grid: a square core and four blocks around it.
constants: {n: 16, core: 0.4, length: 2}
grid:
  blocks:
    - cells: [n, n, n]
      x: core*(2*xi - 1)
      y: core*(2*eta - 1)
      z: length*zeta
    # Around the core: xi runs outwards, eta anticlockwise.
    - cells: [n/2, n, n]
      x: (1 - xi)*core + xi*cos(pi/2*(eta - 0.5))
      y: (1 - xi)*core*(2*eta - 1) + xi*sin(pi/2*(eta - 0.5))
      z: length*zeta
    - cells: [n/2, n, n]
      x: (1 - xi)*core*(1 - 2*eta) + xi*cos(pi/2*(eta + 0.5))
      y: (1 - xi)*core + xi*sin(pi/2*(eta + 0.5))
      z: length*zeta
    - cells: [n/2, n, n]
      x: -(1 - xi)*core + xi*cos(pi/2*(eta + 1.5))
      y: (1 - xi)*core*(1 - 2*eta) + xi*sin(pi/2*(eta + 1.5))
      z: length*zeta
    - cells: [n/2, n, n]
      x: (1 - xi)*core*(2*eta - 1) + xi*cos(pi/2*(eta + 2.5))
      y: -(1 - xi)*core + xi*sin(pi/2*(eta + 2.5))
      z: length*zeta
physics: {reynolds: 20}
boundaries:
  inlet: {faces: [kmin], type: inflow, velocity: &exact [0, 0, 1 - x^2 - y^2]}
  outlet: {faces: [kmax], type: outflow}
  wall: {faces: [imax], type: wall}
exact: {velocity: *exact}
time: {steady: true}
