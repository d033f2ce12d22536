// Quark fields of MPFR numbers, in plain loops.
#pragma once

#include <span>

#include "reference/mpfr/wilson.hpp"

namespace epsqcd::reference {

/// The operations of Backend on single fields, within the errors that it states. Entries are counted as in
/// QuarkField. Safe to use from several threads.
class MpfrArithmetic {
 public:
  using Field = Numbers;
  struct Term {
    mpfr_srcptr factor;
    const Field* field;
  };

  MpfrArithmetic(const GaugeField& field, const KernelParameters& parameters, mpfr_prec_t bits);

  /// Of the scalars that it takes.
  [[nodiscard]] mpfr_prec_t bits() const { return bits_; }
  [[nodiscard]] std::size_t entries() const { return entries_; }
  [[nodiscard]] double norm_limit() const { return norm_limit_; }
  [[nodiscard]] const Rounding& rounding() const { return rounding_; }

  [[nodiscard]] Field zero() const { return {entries_, bits_}; }
  [[nodiscard]] Field copy(const Field& field) const;
  /// These two round, unless the number fits.
  static void set(Field& field, std::size_t i, std::complex<double> value) { assign(field[i], value); }
  static void set(Field& field, std::size_t i, mpfr_srcptr re, mpfr_srcptr im);
  [[nodiscard]] static std::complex<double> rounded(const Field& field, std::size_t i);
  /// Exact: it changes the precision of `to`, which MPFR has to have allocated.
  static void get(const Field& field, std::size_t i, Complex to);

  static void scale_chiralities(Field& field, int plus, int minus);
  [[nodiscard]] Field gamma(int mu, const Field& field) const;
  /// y = a y + b x.
  void combine(mpfr_srcptr a, Field& y, mpfr_srcptr b, const Field& x) const;
  /// y += the sum of factors[k] basis[k].
  void add_product(Field& y, std::span<const Field> basis, const Numbers& factors) const;
  /// (a, b) on each time slice, followed by their total.
  [[nodiscard]] Numbers scalar_product(const Field& a, const Field& b) const;
  void kernel(const Field& in, Field& out) const { wilson_.apply(in, out); }

  /// y = the sum of the terms, less y.
  void clenshaw_step(Field& y, const std::array<Term, 3>& terms) const;
  /// In double precision.
  [[nodiscard]] static double sum_of_squares(const Field& field);

 private:
  mpfr_prec_t bits_;
  std::size_t entries_;
  int slices_;
  Wilson wilson_;
  double norm_limit_;
  Rounding rounding_;
};

}  // namespace epsqcd::reference
