# The reflection from gas-bearing sandstone under 500 m of the same rock with water. Every side
# has a PML, the top too, so there is no surface wave to hide it.
# After Sarochar, "Desarrollo de un simulador 3D para propagación de ondas en medios porosos".
# Her saturations are 0.5 and 30 %: --set materials.gassy.fluid.0.saturation=0.5%
mesh:
  box: {min: [0, -1 km], max: [1 km, 0], cells: [72, 72]}
  margin: {xmin: 80 m, xmax: 80 m, ymin: 80 m, ymax: 80 m}
materials:
  wet: &sandstone
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36 GPa}
    frame: {bulk_modulus: 6.21 GPa, shear_modulus: 4.55 GPa, porosity: 0.33, permeability: 5 darcy}
    fluid: &water {density: 1000, bulk_modulus: 2.223 GPa, viscosity: 1 cP}
    attenuation:
      {model: liu, qp: 80, qs: 80, qm: 80, reference_frequency: 30 Hz, band: [1 Hz, 1 kHz]}
  gassy:
    <<: *sandstone
    fluid:
      - {saturation: 30 %, density: 78, bulk_modulus: 12 MPa, viscosity: 0.015 cP}
      - {saturation: rest, <<: *water}
regions:
  - {material: wet}
  - {material: gassy, inside: {min: [0, -1 km], max: [1 km, -500 m]}}
boundaries: {default: {type: pml, thickness: 80 m}}
sources:
  - {position: [250 m, -10 m], explosion: 1 GJ/m, wavelet: {type: ricker, frequency: 30 Hz}}
receivers:
  - {name: geophone, from: [300 m, 0], to: [850 m, 0], count: 12}
record:
  duration: 1 s
  interval: 1 ms
  snapshots: {times: [0.3 s], fields: [divergence, curl]}
solver: {domain: time, degree: 3}
