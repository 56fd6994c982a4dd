mesh:
  box: {min: [-120], max: [120], cells: [8], shape: segment}
materials:
  below:
    type: elastic
    density: 2400
    vp: 6000
    vs: 3000
    attenuation: {model: constant-q, reference_frequency: 20, qp: 12, qs: 18}
  above:
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36000000000.0}
    frame: {bulk_modulus: 6210000000.0, shear_modulus: 4550000000.0, porosity: 0.4, permeability: 4.0e-09,
      tortuosity: 1.2}
    fluid: {density: 1000, bulk_modulus: 2223000000.0, viscosity: 0.001}
    drag: jkd
    attenuation: {model: constant-q, reference_frequency: 20, qp: 12, qs: 18, qm: 25}
sources:
- position: [-41]
  force: [0.8]
  wavelet: {type: ricker, frequency: 20, delay: 0.06}
receivers:
- {name: a, position: [33]}
- {name: b, position: [-14]}
record:
  duration: 0.17
  interval: 0.01
  fields: [velocity, pressure]
  snapshots: {times: [0.04, 0.16], fields: [velocity]}
solver:
  precision: double
  tolerance: 1.0e-10
  domain: frequency
  linear_solver: red-black
  frequencies: 40
  element: nonconforming
  subdomain: cell
  acceleration: krylov
  max_sweeps: auto
  kernel: vector
  start: auto
  weighting: none
  groups: auto
regions:
- {material: below}
- material: above
  inside: {min: [-90], max: [100000.0]}
fractures:
- plane: {axis: x, at: 0}
  normal_compliance: 1.0e-09
  tangential_compliance: 2.0e-09
boundaries:
  xmax: {type: pml, thickness: 60, reflection: auto, sideways: auto}
  default: absorbing
motion: in-plane
