// Quark fields of double-double numbers, on SIMD.
#pragma once

#include <span>

#include "reference/double_double/wilson.hpp"

namespace epsqcd::reference {

/// Its errors are within those of numbers with so many bits.
inline constexpr int double_double_unit_bits = 100;

/// Has the members of MpfrArithmetic, with the same meaning.
class DoubleDoubleArithmetic {
 public:
  using Field = WideField;
  struct Term {
    mpfr_srcptr factor;
    const Field* field;
  };

  /// Sums are rounded to `bits`, which are at most double_double_bits.
  DoubleDoubleArithmetic(const GaugeField& field, const KernelParameters& parameters, mpfr_prec_t bits);

  [[nodiscard]] mpfr_prec_t bits() const { return bits_; }
  [[nodiscard]] std::size_t entries() const { return 2 * size_; }
  [[nodiscard]] double norm_limit() const { return norm_limit_; }
  [[nodiscard]] const Rounding& rounding() const { return rounding_; }

  [[nodiscard]] Field zero() const { return Field(size_); }
  [[nodiscard]] static Field copy(const Field& field) { return field; }
  static void set(Field& field, std::size_t i, std::complex<double> value);
  static void set(Field& field, std::size_t i, mpfr_srcptr re, mpfr_srcptr im);
  [[nodiscard]] static std::complex<double> rounded(const Field& field, std::size_t i);
  void get(const Field& field, std::size_t i, Complex to) const;

  static void scale_chiralities(Field& field, int plus, int minus);
  [[nodiscard]] Field gamma(int mu, const Field& field) const;
  static void combine(mpfr_srcptr a, Field& y, mpfr_srcptr b, const Field& x);
  static void add_product(Field& y, std::span<const Field> basis, const Numbers& factors);
  [[nodiscard]] Numbers scalar_product(const Field& a, const Field& b) const;
  void kernel(const Field& in, Field& out) const { wilson_.apply(in, out); }

  static void clenshaw_step(Field& y, const std::array<Term, 3>& terms);
  [[nodiscard]] static double sum_of_squares(const Field& field);

 private:
  mpfr_prec_t bits_;
  std::size_t size_;  ///< of a Field
  int slices_;
  WideWilson wilson_;
  double norm_limit_;
  Rounding rounding_;
};

}  // namespace epsqcd::reference
