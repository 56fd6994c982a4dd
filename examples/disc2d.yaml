# SH waves in a disc of three media, on triangles. Make the mesh first: gmsh -2 meshes/disc.geo
# After Ramírez Santiago, "Solución de la ecuación de onda con el método de Galerkin discontinuo".
# The sizes and speeds are his; the shapes of the two bodies are not.
mesh: {file: ../meshes/disc.msh}
motion: anti-plane
materials:  # named as the mesh's groups; SH waves do not feel vp
  host: {type: elastic, density: 1, vp: 4 m/s, vs: 2 m/s}
  slow: {type: elastic, density: 1, vp: 3 m/s, vs: 1.5 m/s}
  fast: {type: elastic, density: 1, vp: 5 m/s, vs: 2.5 m/s}
sources:
  - {position: [0, 0], force: [1 N/m], wavelet: {type: ricker, frequency: 5 Hz}}
receivers:
  - {name: host, position: [0, 3 m]}
  - {name: slow, position: [-3 m, 0]}
  - {name: fast, position: [3 m, 0]}
record:
  duration: 2.5 s
  interval: 5 ms
  snapshots: {times: [1.3 s, 2.1 s], fields: [velocity]}
