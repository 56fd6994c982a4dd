# Shale over sandstone, with an inviscid fluid, so that the slow P wave travels at seismic
# frequencies. The rocks are those of a published test of ADER-DG. Its shale has a frame nearly as
# stiff as the grains, so a warning about Biot's coefficient is expected.
mesh:
  box: {min: [0, 0], max: [1500 m, 1400 m], cells: [90, 84]}
materials:
  shale:
    type: poroelastic
    grain: {density: 2210, bulk_modulus: 7.6 GPa}
    frame:
      bulk_modulus: 6.6 GPa
      shear_modulus: 3.96 GPa
      porosity: 0.16
      permeability: 1e-13 m2
      tortuosity: 2
    fluid: &inviscid {density: 1040, bulk_modulus: 2.5 GPa, viscosity: 0}
  sandstone:
    type: poroelastic
    grain: {density: 2500, bulk_modulus: 40 GPa}
    frame:
      bulk_modulus: 20 GPa
      shear_modulus: 12 GPa
      porosity: 0.2
      permeability: 6e-13 m2
      tortuosity: 2
    fluid: *inviscid
regions:
  - {material: shale}
  - {material: sandstone, inside: {min: [0, 0], max: [1500 m, 700 m]}}
sources:
  - {position: [750 m, 900 m], explosion: 1 GJ/m, wavelet: {type: ricker, frequency: 30 Hz}}
receivers:
  - {name: shale, position: [950 m, 750 m]}
  - {name: below, position: [950 m, 650 m]}
  - {name: deep, position: [950 m, 500 m]}
record:
  duration: 0.5 s
  interval: 1 ms
  fields: [velocity, pressure]
  snapshots: {times: [0.25 s], fields: [velocity, pressure]}
solver: {domain: time, degree: 6}
