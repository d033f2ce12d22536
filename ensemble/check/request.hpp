// What is to be checked: the options, and the file that they name.
#pragma once

#include <epsqcd/check.hpp>

#include "core/io/quarks/quark_files.hpp"
#include "ensemble/options/options.hpp"

namespace epsqcd::ensemble {

inline const Choices<GammaBasis> basis_words{{"epsqcd", GammaBasis::own},
                                             {"degrand-rossi", GammaBasis::degrand_rossi},
                                             {"dirac-pauli", GammaBasis::dirac_pauli},
                                             {"ukqcd", GammaBasis::ukqcd}};
inline const Choices<Normalisation> normalisation_words{{"epsqcd", Normalisation::own},
                                                        {"unit", Normalisation::unit},
                                                        {"neuberger", Normalisation::neuberger},
                                                        {"additive", Normalisation::additive}};

void declare(Options& options, CheckRequest& request);

/// The file of a checked request. An InputError names it.
[[nodiscard]] io::QuarkFile read_checked_file(const CheckRequest& request, const Partition& partition,
                                              const io::QuarkReadOptions& options);

}  // namespace epsqcd::ensemble
