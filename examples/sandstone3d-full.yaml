# The full-size model of which sandstone3d.yaml is a reduced version: a 3.75 cm cube in 128³ cells.
# After Sarochar, "Desarrollo de un simulador 3D para propagación de ondas en medios porosos".
# They give the slow P wave 9.6 points per wavelength, so a warning of its dispersion is expected.
mesh:
  box:
    min: [-1.875 cm, -1.875 cm, -1.875 cm]
    max: [1.875 cm, 1.875 cm, 1.875 cm]
    cells: [128, 128, 128]
materials:
  sandstone:
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36 GPa}
    frame: {bulk_modulus: 6.21 GPa, shear_modulus: 4.55 GPa, porosity: 0.33, permeability: 5 darcy}
    fluid: {density: 1000, bulk_modulus: 2.223 GPa, viscosity: 1 cP}
sources:
  - position: [0, 0, 0]
    moment: {yz: 1 N m}
    wavelet: {type: ricker, frequency: 320 kHz}
receivers:
  - {name: axis, position: [0, 1 cm, 0]}  # where S is strongest
  - {name: diagonal, position: [0, 0.7 cm, 0.7 cm]}  # where P is
record:
  duration: 50 µs
  interval: 100 ns
  fields: [velocity, pressure]
  snapshots: {times: [10 µs], fields: [divergence, curl]}
solver:
  element: nonconforming
  linear_solver: red-black
  frequencies: {count: 70, max: 1 MHz}
