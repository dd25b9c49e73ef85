# OpenFOAM's tutorial icoFoam/cavity.
grid: {file: cavity}
physics: {reynolds: 1/0.01}  # 1 / nu
boundaries:
  movingWall: {velocity: [1, 0]}
  fixedWalls: {}
time: {end: 0.5}
