# A lossy, tilted shale over a fractured sandstone, under a free surface and within a PML.
mesh:
  box: {min: [-900, -1080], max: [900, 0], cells: [60, 36]}
materials:
  shale:
    type: elastic
    density: 2300
    vp: 2800
    vs: 1500
    thomsen: {epsilon: 0.2, delta: 0.1}
    rotation: {tilt: 25}
    attenuation: {qp: 50, qs: 35, reference_frequency: 15}
  sand:
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36.0e+9}
    frame:
      bulk_modulus: 9.0e+9
      shear_modulus: 8.0e+9
      porosity: 0.22
      permeability: [5.0e-13, 1.0e-13, 5.0e-13]
    fluid: {density: 1020, bulk_modulus: 2.3e+9, viscosity: 1.0e-3}
    drag: jkd
regions:
  - {material: shale}
  - {material: sand, inside: {min: [-900, -1080], max: [900, -450]}}
fractures:
  - plane: {axis: x, at: 180}
    inside: {min: [-900, -720], max: [900, -450]}
    normal_compliance: 1.0e-9
    tangential_compliance: 3.0e-9
boundaries:
  default: {type: pml, thickness: 180}
  ymax: free
sources:
  - {position: [-200, -130], explosion: 1.0e+9, wavelet: {type: ricker, frequency: 15}}
receivers:
  - {name: surface, from: [-700, 0], to: [700, 0], count: 57}
record:
  duration: 0.8
  interval: 0.002
  snapshots: {times: [0.3, 0.42], fields: [divergence, curl]}
solver: {domain: time, degree: 4}
