# An SH pulse splits in two. One half leaves; the other meets a medium of half the impedance, which
# returns a third of its velocity and passes four thirds.
# After Ramírez Santiago, "Solución de la ecuación de onda con el método de Galerkin discontinuo".
mesh:
  box: {min: [0], max: [10 km], cells: [800]}
motion: anti-plane
materials:  # SH waves do not feel vp
  heavy: {type: elastic, density: 2500, vp: 5 km/s, vs: 2.5 km/s}
  light: {type: elastic, density: 625, vp: 10 km/s, vs: 5 km/s}
regions:
  - {material: heavy}
  - {material: light, inside: {min: [5 km], max: [10 km]}}
initial:
  - {type: gaussian, position: [2 km], width: 100 m, velocity: [1 m/s]}
receivers:
  - {name: before, position: [3.5 km]}
  - {name: beyond, position: [7 km]}
record:
  duration: 2.5 s
  interval: 2 ms
  energy: true
  snapshots: {times: [0.5 s, 1.6 s], fields: [velocity]}
solver: {degree: 2}
