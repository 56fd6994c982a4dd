# Ultrasound along 6 cm of water-saturated Nivelsteiner sandstone: the fast P wave, then the slow.
# After Sarochar, "Desarrollo de un simulador 3D para propagación de ondas en medios porosos".
mesh:
  box: {min: [-3 cm], max: [3 cm], cells: [1500]}
materials:
  sandstone:
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36 GPa}
    frame: {bulk_modulus: 6.21 GPa, shear_modulus: 4.55 GPa, porosity: 0.33, permeability: 5 darcy}
    fluid: {density: 1000, bulk_modulus: 2.223 GPa, viscosity: 1 cP}
sources:
  - {position: [0], explosion: 1 kJ/m2, wavelet: {type: ricker, frequency: 320 kHz}}
receivers:
  - {name: left, position: [-2.3 cm]}
  - {name: right, position: [2.3 cm]}
record:
  duration: 50 µs
  interval: 50 ns
  fields: [velocity, pressure]
solver: {element: nonconforming, linear_solver: red-black}
