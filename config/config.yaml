# The default study. Every key is described in config/README.md.
name: nantucket
site:
  preset: nantucket
  bound_steepness: true # raises Tp where the sea would be too steep to exist
simulator:
  kind: builtin
hotspots:
  - section: mudline
    curve: DNV-D-seawater-cp
estimator:
  method: auto
  target_cov: 0.02
  max_runs: 3000
  min_batch_size: 200 # the builtin model makes as many runs in the time that one cycle takes
lifetime_years: 25
