epsqcd_generic_sources(
  adapted_cg.cpp plain_cg.cpp chiral_system.cpp by_chirality.cpp
  recycled_space.cpp block_cg.cpp block_solver.cpp elimination.cpp preimages.cpp refinement.cpp
  solution_error.cpp quark_solver.cpp solver_basis.cpp)
