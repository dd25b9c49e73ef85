// The readers of the top-level keys, in the order in which they must be called. Each fills its part of `setup`.
// Below them, what they share.
#pragma once

#include "case/case.hpp"
#include "case/entry.hpp"

namespace skewflow {

void read_field_names(const Entry& physics);
void read_names(const Entry& constants, const Entry& definitions);
void read_grid(const Entry& entry, Case& setup);
void read_time(const Entry& entry, Case& setup);
void read_physics(const Entry& entry, Case& setup);
void read_boundaries(const Entry& map, Case& setup);
void read_initial(const Entry& entry, Case& setup);
void read_exact(const Entry& entry, Case& setup);
void read_scheme(const Entry& entry, Case& setup);
void read_statistics(const Entry& entry, Case& setup);
void read_les(const Entry& entry, Case& setup);
void read_output(const Entry& entry, Case& setup);

// At most `most` + 1 bytes, since a pipe or a device has no size to ask for. Nothing, with errno set, on failure.
std::optional<std::string> read_bytes(const std::filesystem::path& file, std::size_t most);

// These throw InputError if the run is steady and a formula depends on time.
Formula checked_steady(const Formula& formula, const Case& setup);
VectorFormula checked_steady(const VectorFormula& vector, const Case& setup);
// Throws InputError if the entry is given and the temperature is not solved.
void check_heat(const Entry& entry, const Case& setup);

// Throws InputError unless a formula can use the entry's key as a name.
void check_name(const Entry& entry, const std::string& kind);
std::uint64_t read_seed(const Entry& entry);

// In read_scalars.cpp: physics.scalars, and a map that gives formulas for some of them.
std::vector<PassiveScalar> read_scalars(const Entry& map, const Case& setup);
NamedFormulas read_scalar_formulas(const Entry& map, const Case& setup);

// In read_turbulence.cpp: the wall model and the turbulent inflows.
void read_boundary_turbulence(const Entry& entry, Boundary& boundary, const Case& setup);
// Forgets the entry if a setting has changed the boundary's type, or else throws InputError if it is given.
void refuse_for_type(const Entry& entry, const Entry& type, const std::string& reason);

// Lists with an entry per direction, read in vectors.cpp.

// Two or three entries, and `dimensions` of them unless that is 0. A 2D list may have a third, which the caller judges.
std::vector<Entry> components(const Entry& list, int dimensions);

// With a grid file, the first vector that can only be 2D or only 3D sets the context's dimensions.
Vec3 read_vector(const Entry& list);
VectorFormula read_vector_formula(const Entry& list, Formula::Variables variables = Formula::Variables::kSpaceTime);
Vec3 read_point(const Entry& list);

// [first, second] or [first, second, 0] if the list is not given.
Entry or_default_vector(const Entry& list, const std::string& first = "0", const std::string& second = "0");

// A list of i, j, k.
std::array<bool, 3> read_directions(const Entry& list, int dimensions);
// One number from 1, or a list of them. The result counts from 0, and is sorted.
std::vector<int> read_indices(const Entry& list);

}  // namespace skewflow
