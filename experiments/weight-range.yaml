# WindowEstimation against Estimation (partition) as the weights span more powers of ten.
graphs:
  - {generator: geometric, n: 50000, degree: 12, weights: log-uniform, decades: [1, 10, 30, 100, 300]}
estimators: [partition, window]
