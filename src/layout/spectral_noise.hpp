// A random velocity with a given energy spectrum, in a periodic box of even cells.
#pragma once

#include <vector>

#include "layout/metric_arrays.hpp"

namespace skewflow {

// At layout.at(slot, component). Shell n, of the modes with |k| nearest to n k0, holds the energy E(n k0) k0, where k0
// is the lowest wavenumber of the longest side. The field is free of the scheme's own divergence, and does not depend
// on the ranks. Collective. Throws InputError for any other grid.
std::vector<double> spectral_noise(const Formula& spectrum, std::uint64_t seed, const Layout& layout,
                                   const Centres& centres);

// Scales each of those shells of `velocity` to that energy, and keeps the phases.
void impose_spectrum(const Formula& spectrum, const Layout& layout, const Centres& centres,
                     std::vector<double>& velocity);

}  // namespace skewflow
