# Ultrasound in a 6 cm square of water-saturated Nivelsteiner sandstone. The divergence shows the
# fast and the slow P wave, and the curl shows the S wave.
# After Sarochar, "Desarrollo de un simulador 3D para propagación de ondas en medios porosos".
# The red-black solver is of second order, and the slow P wave has 12 cells to a wavelength, so a
# warning of its dispersion is expected.
mesh:
  box: {min: [-3 cm, -3 cm], max: [3 cm, 3 cm], cells: [256, 256]}
materials:
  sandstone:
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36 GPa}
    frame: {bulk_modulus: 6.21 GPa, shear_modulus: 4.55 GPa, porosity: 0.33, permeability: 5 darcy}
    fluid: {density: 1000, bulk_modulus: 2.223 GPa, viscosity: 1 cP}
sources:
  - position: [0, 0]
    explosion: 1 J/m
    moment: {xy: 0.3 J/m}
    wavelet: {type: ricker, frequency: 320 kHz}
receivers:
  - {name: near, position: [1 cm, 0]}
  - {name: far, position: [2.3 cm, 0]}
record:
  duration: 35 µs
  interval: 100 ns
  fields: [velocity, pressure]
  snapshots: {times: [8 µs, 10 µs], fields: [divergence, curl]}
solver: {element: nonconforming, linear_solver: red-black}
