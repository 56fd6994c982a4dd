# The steady waves of three shots at 16 Hz, scattered by a fracture in a water-saturated sandstone.
mesh:
  box: {min: [-320, -320], max: [320, 320], cells: [32, 32]}
materials:
  sandstone:
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36.0e+9}
    frame: {bulk_modulus: 6.21e+9, shear_modulus: 4.55e+9, porosity: 0.33, permeability: 4.93e-12}
    fluid: {density: 1000, bulk_modulus: 2.223e+9, viscosity: 1.0e-3}
fractures:
  - plane: {axis: y, at: 0}
    inside: {min: [-100, -1], max: [100, 1]}
    normal_compliance: 2.3e-9
    tangential_compliance: 4.0e-9
boundaries:
  default: {type: pml, thickness: 80}
shots:  # without wavelets, so each varies as a cosine
  - sources: {position: [-150, 145], force: [0, -1.0e+6]}
  - sources: {position: [0, 145], force: [0, -1.0e+6]}
  - sources: {position: [150, 145], force: [0, -1.0e+6]}
receivers:
  - {name: below, from: [-200, -150], to: [200, -150], count: 41}
record:
  fields: [displacement]
  spectra: {frequencies: [16], fields: [divergence, curl]}
solver: {element: sipg, degree: 3}
