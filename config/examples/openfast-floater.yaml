# Fairlead tension of the IEA 15 MW on the UMaine semi-submersible. A run takes about 5 minutes of
# CPU. These settings are for speed, not for design: slow drift needs runs of an hour, and
# second-order wave loads, for which the public deck has one heading only.
name: floater
site:
  preset: nantucket
  bound_steepness: true
simulator:
  kind: openfast
  example_deck: iea-15-umaine
  # image: solvers.sif # leave out to take the solvers from PATH
  x_bearing: 90 # the deck's +x points east, so mooring line 1 leads west
  transient: 300
  wind_grid: {points_y: 13, points_z: 11, time_step: 0.2}
  overrides:
    OpenFAST: {DT: 0.05, DT_Out: 0.1, ModCoupling: 2, RhoInf: 0.5, MaxConvIter: 20}
    ElastoDyn: {BldNodes: 20}
    HydroDyn: {DiffQTF: 0}
    SeaState: {WvDiffQTF: false, WvSumQTF: false}
    MoorDyn: {dtM: 0.002}
    TurbSim: {ScaleIEC: 1}
hotspots: # 185 mm chain, on DNV's curve for the nominal area of its two legs
  - {channel: FairTen1, curve: DNV-studless-chain, area: 0.05376}
  - {channel: FairTen2, curve: DNV-studless-chain, area: 0.05376}
  - {channel: FairTen3, curve: DNV-studless-chain, area: 0.05376}
estimator:
  target_cov: 0.05
  max_runs: 1000
