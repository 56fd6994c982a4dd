# A shot over a gas-bearing anticline. Make the mesh first: gmsh -2 meshes/anticline.geo
mesh: {file: ../meshes/anticline.msh, margin: {xmin: 100, xmax: 100, ymin: 100}}
materials:  # named as the mesh's groups
  cap:
    type: elastic
    density: 2300
    vp: 3300
    vs: 1800
    attenuation: {model: constant-q, qp: 80, qs: 50, reference_frequency: 15}
  reservoir:
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36.0e+9}
    frame: {bulk_modulus: 6.21e+9, shear_modulus: 4.55e+9, porosity: 0.33, permeability: 4.93e-12}
    fluid:
      - {saturation: 0.7, density: 1000, bulk_modulus: 2.223e+9, viscosity: 1.0e-3}
      - {saturation: 0.3, density: 78, bulk_modulus: 12.0e+6, viscosity: 1.5e-5}
boundaries: {default: {type: pml, thickness: 100}, ground: free}
sources:
  - {position: [-100, -50], explosion: 1.0e+9, wavelet: {type: ricker, frequency: 15}}
receivers:
  - {name: spread, from: [-400, 0], to: [400, 0], count: 81}
record:
  duration: 0.4
  interval: 0.001
  snapshots: {times: [0.15, 0.22], fields: [divergence, curl]}
