# Steady flow over a backward-facing step at Re = 800, in a channel 30 heights long. It has a bubble on each wall.
constants: {n: 60}
grid: {cells: [15*n/2, n], x: 30*xi, y: eta - 0.5}
physics: {reynolds: 800}
boundaries:
  inlet: {faces: [imin], where: y > 0, type: inflow, velocity: [24*y*(0.5 - y), 0]}
  outlet: {faces: [imax], type: outflow}
  step: {faces: [imin]}
  floor: {faces: [jmin]}
  roof: {faces: [jmax]}
time: {steady: true}
output:
  surfaces: [floor, roof]
