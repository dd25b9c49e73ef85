# OpenFOAM's tutorial simpleFoam/pitzDaily, made laminar: Re = 254 on the inlet's height.
grid: {file: pitzDaily}
physics: {reynolds: 1/0.001}  # 1 / nu
boundaries:
  inlet: {type: inflow, velocity: [10, 0]}
  outlet: {type: outflow}
  walls: {faces: [upperWall, lowerWall]}
time: {steady: true}
