# A P wave meets a fracture in a rod. The fracture returns the high frequencies, and passes and
# delays the low ones. After Castromán and Zyserman, "Discontinuous Galerkin methods for solving the
# acoustic wave equation".
mesh:
  box: {min: [0], max: [2 km], cells: [1000]}
materials:
  rock: {type: elastic, density: 2000, vp: 3415 m/s, vs: 1700 m/s}  # vs has no effect
fractures:
  - {plane: {axis: x, at: 1 km}, normal_compliance: 2.3 m/GPa}
sources:
  - {position: [700 m], explosion: 1 MJ/m2, wavelet: {type: ricker, frequency: 30 Hz}}
receivers:
  - {name: before, position: [850 m]}
  - {name: beyond, position: [1200 m]}
record:
  duration: 0.3 s
  interval: 0.5 ms
  fields: [displacement]
solver: {element: sipg, degree: 2}
