#include "core/numerics/dense.hpp"

#include "core/numerics/eigen.hpp"
#include "core/require.hpp"

#include <Eigen/Eigenvalues>

namespace epsqcd {

template <class Real>
Eigensystem<Real> approx_eigensystem(const Matrix<Real>& hermitian) {
  using Dense = Eigen::Matrix<std::complex<Real>, Eigen::Dynamic, Eigen::Dynamic>;
  const int size = hermitian.rows();
  Eigensystem<Real> result{{}, Matrix<Real>(size, size)};
  if (size == 0) return result;
  Dense dense(size, size);
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i < size; ++i) {
      dense(i, j) = hermitian(i, j);
      require_premise(std::isfinite(to_double(dense(i, j).real()) + to_double(dense(i, j).imag())),
                      "a scalar product of two fields is not finite");
    }
  }
  const Eigen::SelfAdjointEigenSolver<Dense> solver(dense);
  require_premise(solver.info() == Eigen::Success, "a small dense eigenproblem did not converge");
  for (int j = 0; j < size; ++j) {
    result.values.push_back(solver.eigenvalues()(j));
    for (int i = 0; i < size; ++i) result.vectors(i, j) = solver.eigenvectors()(i, j);
  }
  return result;
}

template <class Real>
Orthonormaliser<Real> approx_orthonormaliser(const Matrix<Real>& gram, double least) {
  using std::sqrt;
  const auto eigen = approx_eigensystem(gram);
  const int size = gram.rows();
  int dropped = 0;
  while (dropped < size && !(to_double(eigen.values[dropped]) > least)) ++dropped;
  Matrix<Real> kept = eigen.vectors.part(0, dropped, size, size - dropped);
  for (int j = 0; j < kept.columns(); ++j) {
    const Real factor = Real(1) / sqrt(eigen.values[dropped + j]);
    for (int i = 0; i < size; ++i) kept(i, j) *= factor;
  }
  return {std::move(kept), dropped < size ? to_double(eigen.values[dropped]) : 0};
}

template <class Real>
InversePower<Real> approx_inverse(const Matrix<Real>& hermitian, double least, bool root) {
  using std::sqrt;
  const auto eigen = approx_eigensystem(hermitian);
  Matrix<Real> weighted = eigen.vectors;
  for (int j = 0; j < weighted.columns(); ++j) {
    const Real& value = eigen.values[j];
    const Real factor = to_double(value) > least ? Real(1 / (root ? Real(sqrt(value)) : value)) : Real(0);
    for (int i = 0; i < weighted.rows(); ++i) weighted(i, j) *= factor;
  }
  return {product(weighted, adjoint(eigen.vectors)), eigen.values.empty() ? 0 : to_double(eigen.values[0])};
}

template <class Real>
Matrix<Real> mirrored(Matrix<Real> a) {
  for (int j = 0; j < a.columns(); ++j) {
    a(j, j).imag(Real(0));
    for (int i = j + 1; i < a.rows(); ++i) a(j, i) = std::conj(a(i, j));
  }
  return a;
}

template <class Real>
Matrix<Real> hermitian_part(Matrix<Real> a) {
  for (int j = 0; j < a.columns(); ++j) {
    for (int i = j + 1; i < a.rows(); ++i) a(i, j) = (a(i, j) + std::conj(a(j, i))) / Real(2);
  }
  return mirrored(std::move(a));
}

template <class Real>
Matrix<Real> identity(int size) {
  Matrix<Real> result(size, size);
  for (int j = 0; j < size; ++j) result(j, j) = Real(1);
  return result;
}

template <class Real>
std::vector<double> approx_column_norms(const Matrix<Real>& a) {
  std::vector<double> norms(a.columns(), 0.0);
  for (int j = 0; j < a.columns(); ++j) {
    for (int i = 0; i < a.rows(); ++i) norms[j] += to_double(std::norm(a(i, j)));
    norms[j] = std::sqrt(norms[j]);
  }
  return norms;
}

template <class Real>
Matrix<Real> product(const Matrix<Real>& a, const Matrix<Real>& b) {
  Matrix<Real> result(a.rows(), b.columns());
  for (int j = 0; j < b.columns(); ++j) {
    for (int k = 0; k < a.columns(); ++k) {
      for (int i = 0; i < a.rows(); ++i) result(i, j) += a(i, k) * b(k, j);
    }
  }
  return result;
}

template <class Real>
Matrix<Real> adjoint(const Matrix<Real>& a) {
  Matrix<Real> result(a.columns(), a.rows());
  for (int j = 0; j < a.columns(); ++j) {
    for (int i = 0; i < a.rows(); ++i) result(j, i) = std::conj(a(i, j));
  }
  return result;
}

template <class Real>
Matrix<Real> negated(Matrix<Real> a) {
  for (int j = 0; j < a.columns(); ++j) {
    for (int i = 0; i < a.rows(); ++i) a(i, j) = -a(i, j);
  }
  return a;
}

template Eigensystem<CompiledReal> approx_eigensystem(const Matrix<CompiledReal>&);
template Orthonormaliser<CompiledReal> approx_orthonormaliser(const Matrix<CompiledReal>&, double);
template InversePower<CompiledReal> approx_inverse(const Matrix<CompiledReal>&, double, bool);
template Matrix<CompiledReal> mirrored(Matrix<CompiledReal>);
template Matrix<CompiledReal> hermitian_part(Matrix<CompiledReal>);
template Matrix<CompiledReal> identity<CompiledReal>(int);
template std::vector<double> approx_column_norms(const Matrix<CompiledReal>&);
template Matrix<CompiledReal> product(const Matrix<CompiledReal>&, const Matrix<CompiledReal>&);
template Matrix<CompiledReal> adjoint(const Matrix<CompiledReal>&);
template Matrix<CompiledReal> negated(Matrix<CompiledReal>);

}  // namespace epsqcd
