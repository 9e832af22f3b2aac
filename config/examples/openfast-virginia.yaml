# The IEA 15 MW monopile in OpenFAST, with its twin, on five years of a real buoy.
# These settings are for speed, not for design: docs/twin.md gives the biases that they cause.
name: virginia-openfast
site:
  ndbc: {station: "44014", years: [2014, 2015, 2016, 2017, 2018]}
  measurement_height: 5 # m; the files do not state it
simulator:
  kind: openfast
  example_deck: iea-15-monopile
  wind_grid: {width: 290, height: 290}
  overrides:
    OpenFAST: {DT: 0.05, DT_Out: 0.1, ModCoupling: 2, RhoInf: 0.5, MaxConvIter: 20}
    ElastoDyn: {BldNodes: 20, YawDOF: false}
    HydroDyn: {MDivSize: 1.5}
    SeaState: {WaveDT: 0.2}
    TurbSim: {ScaleIEC: 1}
estimator:
  target_cov: 0.02
  max_runs: 100
hotspots:
  - section: mudline
    curve: DNV-D-seawater-cp
