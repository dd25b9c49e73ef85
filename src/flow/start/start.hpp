// A consistent start: solenoidal cell velocities and fluxes, and the pressure that belongs to them.
#pragma once

#include <map>
#include <string>

#include "flow/flow.hpp"

namespace skewflow {

enum class Noisy { kNo, kAsTheCaseSays };

// Sets the transported fields and the fluxes. Those in `given` replace the case's formulas.
void set_initial_fields(Flow& flow, const std::map<std::string, HostField>& given, Noisy noisy);

// initial_pressure.cpp. The first takes the weight of the fluid; the second all else, in an unsteady run.
void add_hydrostatic_pressure(Flow& flow);
void solve_initial_pressure(Flow& flow, double dt);

// added_velocity.cpp
void shift_to_bulk_velocity(Flow& flow, const Vec3& bulk);
void add_noise(Flow& flow);
std::map<std::string, HostField> velocity_with_spectrum(const Flow& flow);  // the present one, with that of the noise
Vectors white_noise(const Mesh& mesh, std::uint64_t seed);  // uniform in [-1, 1], the same on any number of ranks

// Shrinks D F by tolerance.reduction, in rounds that each form their residual anew; before each, form_flux() is called.
void project_in_rounds(Flow& flow, const Corrected& fields, Tolerance tolerance,
                       const std::function<void()>& form_flux = {});

// The same for D A u. The flux ends as A u. The velocity has the boundary values `given`, or else the case's.
void make_solenoidal(Flow& flow, const Corrected& fields, double reduction, const Vectors& given = {});

double start_reduction(const Case& setup);  // what the start asks of its projections

}  // namespace skewflow
