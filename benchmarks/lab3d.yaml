# A 24 mm cube of water-saturated Nivelsteiner sandstone, with all three waves from one source.
mesh:
  box: {min: [-0.012, -0.012, -0.012], max: [0.012, 0.012, 0.012], cells: [48, 48, 48]}
materials:
  sandstone:
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36.0e+9}
    frame: {bulk_modulus: 6.21e+9, shear_modulus: 4.55e+9, porosity: 0.33, permeability: 4.9346165e-12}
    fluid: {density: 1000, bulk_modulus: 2.223e+9, viscosity: 1.0e-3}
    drag: jkd
sources:
  - position: [0.0001, -0.00015, 0.0002]
    moment: {xx: 1, yy: 1, zz: 1, yz: 0.5}
    wavelet: {type: ricker, frequency: 160.0e+3, delay: 7.5e-6}
receivers:
  - {name: axis, position: [0.0003, 0.0002, 0.0045]}
  - {name: oblique, position: [0.0024, -0.0021, 0.0033]}
record: {duration: 18.0e-6, interval: 1.0e-7, fields: [velocity, pressure]}
solver: {element: nonconforming, linear_solver: red-black}
