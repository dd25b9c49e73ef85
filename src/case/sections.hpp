// The readers of the top-level keys, in the order in which they must be called. Each fills its part of `setup`.
#pragma once

#include "case/case.hpp"
#include "case/entry.hpp"

namespace skewflow {

void read_constants(const Entry& entry);
void read_grid(const Entry& entry, Case& setup);
void read_time(const Entry& entry, Case& setup);
void read_physics(const Entry& entry, Case& setup);
void read_boundaries(const Entry& entry, Case& setup);
void read_initial(const Entry& entry, Case& setup);
void read_exact(const Entry& entry, Case& setup);
void read_scheme(const Entry& entry, Case& setup);
void read_statistics(const Entry& entry, Case& setup);
void read_output(const Entry& entry, Case& setup);

// Throws InputError if the run is steady and the formula depends on time.
void check_steady(const Formula& formula, const Case& setup);
// Throws InputError if the entry is given and the temperature is not solved.
void check_heat(const Entry& entry, const Case& setup);

}  // namespace skewflow
