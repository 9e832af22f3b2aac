# The IEA 15 MW monopile in TurbSim and OpenFAST 5. A run takes about 3 minutes of CPU.
# These settings are for speed, not for design: `windfatigue check --time-step` shows their cost.
name: monopile
site:
  preset: nantucket
  bound_steepness: true
simulator:
  kind: openfast
  example_deck: iea-15-monopile
  # image: solvers.sif # leave out to take the solvers from PATH
  rated_wind_speed: 10.59
  wind_grid: {width: 290, height: 290}
  overrides:
    OpenFAST: {DT: 0.05, DT_Out: 0.1, ModCoupling: 2, RhoInf: 0.5, MaxConvIter: 20}
    ElastoDyn: {BldNodes: 20, YawDOF: false}
    HydroDyn: {MDivSize: 1.5}
    SeaState: {WaveDT: 0.2}
    TurbSim: {ScaleIEC: 1} # each field has exactly the case's standard deviation at the hub
hotspots:
  - section: mudline
    curve: DNV-D-seawater-cp
estimator:
  target_cov: 0.05
  max_runs: 1000
  extra_points: [cut-in, rated, cut-out]
