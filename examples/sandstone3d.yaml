# Ultrasound in a 3 cm cube of water-saturated Nivelsteiner sandstone. The divergence shows the fast
# and the slow P wave, and the curl shows the S wave.
# The red-black solver is of second order, and these cells are coarse for it, so a warning of the
# misfit is expected.
mesh:
  box: {min: [-0.015, -0.015, -0.015], max: [0.015, 0.015, 0.015], cells: [80, 80, 80]}
materials:
  sandstone:
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36.0e+9}
    frame: {bulk_modulus: 6.21e+9, shear_modulus: 4.55e+9, porosity: 0.33, permeability: 4.93e-12}
    fluid: {density: 1000, bulk_modulus: 2.223e+9, viscosity: 1.0e-3}
    drag: jkd
sources:
  - position: [0, -0.001, -0.001]
    moment: {xx: 1, yy: 1, zz: 1, yz: 0.3}
    wavelet: {type: ricker, frequency: 220.0e+3}
receivers:
  - {name: line, from: [0, 0.002, 0.001], to: [0, 0.007, 0.004], count: 3}
record:
  duration: 20.0e-6
  interval: 1.0e-7
  fields: [velocity, pressure]
  snapshots: {times: [10.5e-6], fields: [divergence, curl]}
solver: {element: nonconforming, linear_solver: red-black}
