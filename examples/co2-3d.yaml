# A shot over a faulted reservoir that holds CO2, under a hill, on tetrahedra with local time steps.
# The box is small and its sides only absorb, so a warning of their echo is expected.
# Make the mesh first: gmsh -3 meshes/co2.geo
mesh: {file: ../meshes/co2.msh}
materials:  # named as the mesh's groups
  cap: {type: elastic, density: 2400, vp: 3.6 km/s, vs: 2.1 km/s}
  brine: &sandstone
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36 GPa}
    frame: {bulk_modulus: 8 GPa, shear_modulus: 9.5 GPa, porosity: 0.22, permeability: 500 mD}
    fluid: &brine {density: 1030, bulk_modulus: 2.5 GPa, viscosity: 0.8 cP}
  co2:
    <<: *sandstone
    fluid:
      - {saturation: 60 %, density: 700, bulk_modulus: 60 MPa, viscosity: 0.06 cP}
      - {saturation: rest, <<: *brine}
  basement: {type: elastic, density: 2600, vp: 4.6 km/s, vs: 2.7 km/s}
fractures:
  - {group: fault, normal_compliance: 5 m/GPa, tangential_compliance: 20 m/GPa, pores: sealed}
boundaries: {ground: free}
sources:
  - {position: [-750 m, 0, -250 m], force: [0, 0, -1 GN], wavelet: {type: ricker, frequency: 4 Hz}}
receivers:
  - {file: co2-3d.STATIONS}
record:
  duration: 1.4 s
  interval: 4 ms
  snapshots: {times: [0.5 s, 0.7 s], fields: [divergence, curl]}
solver: {degree: 4, local_time_stepping: true}
