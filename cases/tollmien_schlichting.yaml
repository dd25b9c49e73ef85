# A faint wave in plane Poiseuille flow at Re = 7500. Once the other modes have died out, it grows at the rate of the
# Orr-Sommerfeld equation, 0.002235. The force holds the parabola.
constants: {n: 192, amplitude: 1e-6}
grid: {cells: [n/3, n], stretch: [0, 1.8], x: 2*pi*xi, y: 2*eta - 1, periodic: [i]}
physics: {reynolds: 7500, force: [2/7500, 0]}
boundaries:
  walls: {faces: [jmin, jmax]}
initial:
  velocity: [(1 - y^2)*(1 - 4*amplitude*y*cos(x)), amplitude*(1 - y^2)^2*sin(x)]
time: {end: 300}
output:
  monitor_every: 20
  probes:
    wave: {at: [[0, 0], [pi/2, 0]]}  # a quarter of a wave apart
