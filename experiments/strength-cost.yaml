# Σ w/k ≤ n − 1, and what each estimator costs as the graph grows.
graphs:
  - {generator: planted, n: [500, 2000, 4000]}
  - {generator: geometric, n: [5000, 20000, 80000], degree: 40, weights: uniform}
estimators: [exact, certificate, partition, window]
