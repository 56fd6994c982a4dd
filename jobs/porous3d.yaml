# A lens of CO2 in a brine-saturated sandstone, under shale and over a basement: 8.4 million cells
# of 40 m, with 10 billion unknowns. Each rank generates its own part of the box.
mesh:
  box: {min: [0, 0, -5120], max: [10240, 10240, 0], cells: [256, 256, 128]}
materials:
  shale: {type: elastic, density: 2350, vp: 2900, vs: 1500}
  brine_sand:
    type: poroelastic
    grain: &quartz {density: 2650, bulk_modulus: 36.0e+9}
    frame: &frame
      {bulk_modulus: 6.21e+9, shear_modulus: 4.55e+9, porosity: 0.3, permeability: 1.0e-12}
    fluid: {density: 1040, bulk_modulus: 2.5e+9, viscosity: 1.0e-3}
  co2_sand:
    type: poroelastic
    grain: *quartz
    frame: *frame
    fluid:
      - {density: 1040, bulk_modulus: 2.5e+9, viscosity: 1.0e-3, saturation: 0.6}
      - {density: 700, bulk_modulus: 7.5e+7, viscosity: 6.0e-5, saturation: 0.4}
  basement: {type: elastic, density: 2650, vp: 4200, vs: 2400}
regions:
  - {material: basement}
  - {material: brine_sand, inside: {min: [0, 0, -3840], max: [10240, 10240, 0]}}
  - {material: shale, inside: {min: [0, 0, -1280], max: [10240, 10240, 0]}}
  - {material: co2_sand, inside: {min: [3840, 3840, -1920], max: [6400, 6400, -1280]}}
boundaries:
  default: {type: pml, thickness: 320}
  zmax: free
sources:
  - position: [5130, 5110, -210]
    explosion: 1.0e+9
    wavelet: {type: ricker, frequency: 15}
receivers:
  - {name: surface, from: [640, 5000, 0], to: [9600, 5000, 0], count: 225}
  - {name: well, from: [5700, 5000, -200], to: [5700, 5000, -4000], count: 96}
record: {duration: 3.0, interval: 4.0e-3, fields: [velocity, pressure]}
solver: {domain: time, degree: 4}
