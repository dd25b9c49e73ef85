# The decay of turbulence behind a grid (Comte-Bellot and Corrsin 1971), as a large-eddy simulation in a periodic box.
# The run starts at 42 meshes behind the grid; t = 0.8858 is 98 meshes and the end 171. The box is 10.8 meshes wide.
constants: {n: 64, cm: 1/8.7319, cm_per_s: 1/27.189}
definitions:
  measured: {table: tables/grid_turbulence.csv, interpolation: cubic}
grid:
  cells: [n, n, n]
  x: 2*pi*xi
  y: 2*pi*eta
  z: 2*pi*zeta
  periodic: [i, j, k]
physics:
  reynolds: 1589
  les: {model: dynamic-smagorinsky, average: [i, j, k]}
initial:
  noise: {spectrum: "measured(k*cm)*cm*cm_per_s^2*min(1, (k*cm/0.2)^4)", develop: 0.2}
time: {end: 2.0405}
