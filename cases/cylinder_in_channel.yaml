# Benchmark 2D-1 of Schaefer and Turek (1996): a cylinder of diameter 0.1, slightly off the axis of a channel.
# For 2D-2, which sheds vortices: --set constants.peak=1.5 --set 'time={end: 7, cfl: 1.5}'
constants: {n: 48, peak: 0.3, h: 0.41, grow: 6}
grid:
  blocks:
    # Four blocks lead from the circle (eta = 0) to the square 0 <= x, y <= h: left, top, right, bottom.
    - cells: [n, n]
      x: (0.2 + 0.05*cos(pi/2*(2.5 - xi)))*(grow - grow^eta)/(grow - 1)
      y: ((0.2 + 0.05*sin(pi/2*(2.5 - xi)))*(grow - grow^eta) + h*xi*(grow^eta - 1))/(grow - 1)
    - cells: [n, n]
      x: ((0.2 + 0.05*cos(pi/2*(1.5 - xi)))*(grow - grow^eta) + h*xi*(grow^eta - 1))/(grow - 1)
      y: ((0.2 + 0.05*sin(pi/2*(1.5 - xi)))*(grow - grow^eta) + h*(grow^eta - 1))/(grow - 1)
    - cells: [n, n]
      x: ((0.2 + 0.05*cos(pi/2*(0.5 - xi)))*(grow - grow^eta) + h*(grow^eta - 1))/(grow - 1)
      y: ((0.2 + 0.05*sin(pi/2*(0.5 - xi)))*(grow - grow^eta) + h*(1 - xi)*(grow^eta - 1))/(grow - 1)
    - cells: [n, n]
      x: ((0.2 + 0.05*cos(pi/2*(3.5 - xi)))*(grow - grow^eta) + h*(1 - xi)*(grow^eta - 1))/(grow - 1)
      y: (0.2 + 0.05*sin(pi/2*(3.5 - xi)))*(grow - grow^eta)/(grow - 1)
    # The rest of the channel.
    - cells: [2*n, n]
      x: h + (2.2 - h)*(4^xi - 1)/3
      y: h*eta
physics: {reynolds: 1000}  # 1 / viscosity: this case has dimensions
boundaries:
  inlet: {faces: [1/jmax], type: inflow, velocity: [4*peak*y*(h - y)/h^2, 0]}
  outlet: {faces: [5/imax], type: outflow}
  cylinder: {faces: [1/jmin, 2/jmin, 3/jmin, 4/jmin], type: wall}
  walls: {faces: [2/jmax, 4/jmax, 5/jmin, 5/jmax], type: wall}
time: {steady: true}
output:
  extra_fields: [vorticity]
  samples:
    poles: {at: [[0.15, 0.2], [0.25, 0.2]]}
