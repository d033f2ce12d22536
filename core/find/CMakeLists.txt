epsqcd_generic_sources(
  polynomial/minmax.cpp polynomial/minmax_exchange.cpp
  kernel/kernel_start.cpp kernel/kernel_costs.cpp kernel/kernel_finder.cpp
  kernel/kernel_search.cpp kernel/sign_function.cpp kernel/proved_index.cpp
  dirac/dirac.cpp dirac/low_space.cpp dirac/sector_finder.cpp dirac/sector_cut.cpp
  dirac/dirac_modes.cpp dirac/zero_modes.cpp
  solvers/adapted_cg.cpp solvers/plain_cg.cpp solvers/chiral_system.cpp solvers/by_chirality.cpp
  solvers/deflation.cpp solvers/block_cg.cpp solvers/block_solver.cpp solvers/elimination.cpp
  solvers/refinement.cpp solvers/quark_solver.cpp solvers/solver_basis.cpp
  referee/conventions.cpp referee/referee.cpp
  eigenvectors/eigenvector_search.cpp eigenvectors/low_mode_averages.cpp
  lanczos.cpp saved_modes.cpp workspace.cpp)
