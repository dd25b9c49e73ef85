# Turbulent flow over periodic hills at Re = 1400. The hill's six cubics are those of Breuer, Peller, Rapp and Manhart
# (2009). Units: its height, and the bulk velocity above its crest. `skewflow bench --workload hill` times this case.
# The validation takes --set constants.n=144 --set constants.rows=80 --set constants.crowding=0.2
# --set grid.stretch.2=1.3. Its large-eddy simulation takes 160 x 80 x 96 cells, a crowding of 0.3 and a stretch of 1.6,
# with --set physics.reynolds=5600 --set physics.les.width=directional.
constants: {n: 128, rows: 3*n/4, crowding: 0}  # at the crests, cells are shorter than on average by `crowding`
definitions:
  along: xi - crowding*sin(2*pi*xi)/(2*pi)
  s: min(along, 1 - along)  # from the nearest crest, in periods
  cubics: >-
    s < 9/252 ? 1 + s*(0 + s*(15.36586096 - 1214.244107*s)) :
    s < 14/252 ? 0.8954842475 + s*(8.779323206 + s*(-230.4551888 + 1080.085691*s)) :
    s < 20/252 ? 0.9212860901 + s*(7.386023707 + s*(-205.3757978 + 929.6093451*s)) :
    s < 30/252 ? 1.445155365 + s*(-12.41623489 + s*(44.13266055 - 118.3261801*s)) :
    s < 40/252 ? 0.6401647624 + s*(7.869528299 + s*(-126.2677503 + 358.7949702*s)) :
    s < 54/252 ? 2.013932568 + s*(-18.09468323 + s*(37.30678237 + 15.28845164*s)) :
    0
  hill: max(0, min(1, cubics))
grid:
  cells: [n, rows, n/2]
  stretch: [0, 1.8, 0]
  x: 9*along
  y: 3.035*eta + (1 - eta)*hill
  z: 4.5*zeta
  periodic: [i, k]
physics: {reynolds: 1400, bulk_velocity: [0.72095, 0, 0]}
boundaries:
  floor: {faces: [jmin], type: wall}
  roof: {faces: [jmax], type: wall}
initial: {velocity: [0.72, 0, 0], noise: {amplitude: 0.1, length: 0.5}}
time: {end: 400}
statistics: {start: 100, average: [k]}
output: {surfaces: [floor]}
