# One pair of rolls of the critical wavelength between rigid plates. They grow above Ra = 1707.76.
# Time is in units of height^2 / diffusivity.
constants: {n: 32, wave: 3.117}
grid:
  cells: [n, n]
  x: 2*pi/wave*xi
  y: eta
  periodic: [i]
physics: {reynolds: 1, prandtl: 1, rayleigh: 1750, gravity: [0, -1]}
boundaries:
  hot: {faces: [jmin], type: wall, temperature: 1}
  cold: {faces: [jmax], type: wall, temperature: 0}
initial:
  temperature: 1 - y + 1e-4*sin(pi*y)*cos(wave*x)
time: {end: 1, dt: 0.005}
