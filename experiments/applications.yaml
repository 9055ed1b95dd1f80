# Cut quality and end-to-end time, on cuts with a real answer in a real graph.
graphs:
  - {name: digits, generator: similarity, points: digits}
samplers:
  - {name: [compression, balanced], edges: 35940}  # 20 a vertex
solvers:
  - {name: [auto, pseudoflow], queries: {draw: labels, count: 50, pull: 0.3}}
  - spectral-sweep
seeds: 2
