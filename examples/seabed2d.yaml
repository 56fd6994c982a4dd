# An air gun over brine-saturated sand and a basement, in the time domain.
mesh:
  box: {min: [-1000, -900], max: [1000, 300], cells: [60, 36]}
  margin: {xmin: 130, xmax: 130, ymin: 130}
materials:
  water: {type: acoustic, density: 1020, vp: 1500}
  sand:
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36.0e+9}
    frame: {bulk_modulus: 6.21e+9, shear_modulus: 4.55e+9, porosity: 0.33, permeability: 4.93e-12}
    fluid: {density: 1020, bulk_modulus: 2.295e+9, viscosity: 1.0e-3}
  basement: {type: elastic, density: 2700, vp: 4800, vs: 2700}
regions:
  - {material: water}
  - {material: sand, inside: {min: [-1000, -900], max: [1000, 0]}}
  - {material: basement, inside: {min: [-1000, -900], max: [1000, -400]}}
boundaries: {default: {type: pml, thickness: 130}, top: free}
sources:
  - {position: [-400, 280], explosion: 1.0e+9, wavelet: {type: ricker, frequency: 20}}
receivers:  # on the seabed, on the side of the water
  - {name: node, from: [-900, 0], to: [900, 0], count: 73, material: water}
record:
  duration: 0.9
  interval: 0.002
  fields: [velocity, pressure]
  energy: true
  snapshots: {times: [0.35, 0.5], fields: [divergence, curl]}
solver: {domain: time, degree: 6}
