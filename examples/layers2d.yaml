# SH waves from a line force in the middle one of three layers, which is the fastest.
# After Ramírez Santiago, "Solución de la ecuación de onda con el método de Galerkin discontinuo".
mesh:
  box: {min: [0, 0], max: [3 m, 3 m], cells: [48, 48]}
  margin: {xmin: 0.25 m, xmax: 0.25 m, ymin: 0.25 m, ymax: 0.25 m}
motion: anti-plane
materials:  # SH waves do not feel vp
  top: {type: elastic, density: 1, vp: 2 m/s, vs: 1 m/s}
  middle: {type: elastic, density: 1, vp: 3 m/s, vs: 1.5 m/s}
  bottom: {type: elastic, density: 1, vp: 1.4 m/s, vs: 0.7 m/s}
regions:
  - {material: top}
  - {material: middle, inside: {min: [0, 1 m], max: [3 m, 2 m]}}
  - {material: bottom, inside: {min: [0, 0], max: [3 m, 1 m]}}
boundaries: {default: {type: pml, thickness: 0.25 m}}
sources:
  - {position: [1.5 m, 1.5 m], force: [1 N/m], wavelet: {type: ricker, frequency: 5 Hz}}
receivers:
  - {name: above, position: [1.5 m, 2.5 m]}
  - {name: beside, position: [2.5 m, 1.5 m]}
  - {name: below, position: [1.5 m, 0.5 m]}
record:
  duration: 2.5 s
  interval: 5 ms
  snapshots: {times: [0.8 s, 1.2 s], fields: [velocity]}
