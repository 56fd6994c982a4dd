# Echoes from the top and the base of a 500 m layer of gas and water, in water-saturated sandstone.
# After Sarochar, "Desarrollo de un simulador 3D para propagación de ondas en medios porosos".
# Her saturations are 0.3, 30, 70 and 100 %: --set materials.gassy.fluid.0.saturation=0.3%
mesh:
  box: {min: [0], max: [1500 m], cells: [2400]}  # x is the depth
materials:
  wet: &sandstone
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36 GPa}
    frame: {bulk_modulus: 6.21 GPa, shear_modulus: 4.55 GPa, porosity: 0.33, permeability: 5 darcy}
    fluid: &water {density: 1000, bulk_modulus: 2.223 GPa, viscosity: 1 cP}
  gassy:
    <<: *sandstone
    fluid:
      - {saturation: 70 %, density: 78, bulk_modulus: 12 MPa, viscosity: 0.015 cP}
      - {saturation: rest, <<: *water}
regions:
  - {material: wet}
  - {material: gassy, inside: {min: [500 m], max: [1000 m]}}
boundaries: {xmin: {type: free, pores: sealed}}
sources:
  - {position: [5 m], explosion: 1 MJ/m2, wavelet: {type: ricker, frequency: 40 Hz}}
receivers:
  - {name: surface, position: [0]}
record:
  duration: 1 s
  interval: 0.5 ms
solver: {element: nonconforming, linear_solver: red-black}
