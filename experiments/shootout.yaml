# Every sampler, by every metric, on real graphs. docs/findings.md says where each comes from.
graphs:
  - {name: digits, generator: similarity, points: digits, neighbours: 100}
  - {name: facebook, file: ../../shared/graphs/facebook_combined.txt}
  - {name: astro-ph, file: ../../shared/graphs/astro-ph.graph}
  - {name: polblogs, file: ../../shared/graphs/polblogs.graph}
  - {name: email, file: ../../shared/graphs/email-Eu-core.csv, symmetrize: sum}
  - {name: celegans, file: ../../shared/graphs/celegansneural.gml, symmetrize: sum}
  - {name: foodweb, file: ../../shared/graphs/foodweb-baydry.konect, symmetrize: sum}
estimators: [exact]
samplers:
  - {name: balanced, keep: &sizes [0.15, 0.3, 0.5], estimator: [exact, degree, resistance]}
  - {name: compression, keep: *sizes}
  - {name: uniform, keep: *sizes, estimator: none}
  - name: [threshold, nearest, disparity, spanner, networkit-local-degree,
           networkit-local-similarity, networkit-simmelian, networkit-forest-fire]
    keep: *sizes
    rescale: true
metrics: [cut-error, degree-error, components, clustering, pagerank, distance, resistance-error,
          epidemic]
seeds: 3
