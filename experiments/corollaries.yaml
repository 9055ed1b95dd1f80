# The paper's four corollaries as a dense graph grows: each solver with and without a sample, beside
# the fastest that cutlab has for the same problem.
graphs:
  - {generator: planted, n: [250, 500, 1000, 2000, 4000], p_in: 0.8, p_out: 0.1, weights: integer}
estimators: [window]
samplers:
  - none
  - {name: compression, rho: 30, form: integer}  # Goldberg-Rao needs whole weights
solvers:
  - {name: [auto, pseudoflow, push-relabel, goldberg-rao, augmenting-paths], queries: &groups {draw: groups}}
  - {name: divided-flow, epsilon: 0.1, queries: *groups}
  - concurrent-flow
  - spectral-sweep
timing: {repeats: 3}
