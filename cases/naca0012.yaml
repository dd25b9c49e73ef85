# NACA 0012 of chord 1 at Re = 1000, on the C-grid that grids/naca0012.py writes. The wake cut is found by itself.
constants: {incidence: 0, alpha: incidence*pi/180}
grid: {file: grids/naca0012.xyz}
physics: {reynolds: 1000}
boundaries:
  aerofoil: {faces: [jmin], type: wall}
  stream: {faces: [jmax], type: inflow, velocity: &stream [cos(alpha), sin(alpha)]}
  outlet: {faces: [imin, imax], type: outflow}
initial: {velocity: *stream}
time: {steady: true}
output:
  surfaces: [aerofoil]
