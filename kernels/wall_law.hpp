// The equilibrium wall model: the stress and the flux of a scalar at a wall, from the flow some way above it.
#pragma once

#include "kernels/boundary_ghosts.hpp"

namespace skewflow::kernels {

struct WallSample {
  int slot = -1;            // none on a face without the model
  double height = 0;        // of that cell above the wall
  double first_height = 0;  // of the cell at the wall
};

// The y+ at which Reichardt's law (1951) has u+ y+ = reynolds, by Newton's method. The law is
// u+ = ln(1 + kappa y+) / kappa + 7.8 (1 - exp(-y+ / 11) - y+ / 11 exp(-y+ / 3)).
KOKKOS_INLINE_FUNCTION double reichardt_height(double reynolds) {
  constexpr double kKarman = 0.41;
  double y = math::max(::sqrt(reynolds), reynolds / (2 * ::log(1 + reynolds) + 1));
  for (int n = 0; n < 3; ++n) {
    const double slow = ::exp(-y / 11);
    const double fast = ::exp(-y / 3);
    const double speed = ::log(1 + kKarman * y) / kKarman + 7.8 * (1 - slow - y / 11 * fast);
    const double slope = 1 / (1 + kKarman * y) + 7.8 / 11 * (slow - fast * (1 - y / 3));
    y *= 1 - (1 - reynolds / (y * speed)) / (1 + y * slope / speed);
  }
  return y;
}

// Kader's law (1981): T+ at y+, for any Prandtl number.
KOKKOS_INLINE_FUNCTION double kader_temperature(double height, double prandtl) {
  const double root = 3.85 * ::pow(prandtl, 1.0 / 3) - 1.3;
  const double squared = prandtl * height * prandtl * height;
  const double blend = 0.01 * squared * squared / (1 + 5 * prandtl * prandtl * prandtl * height);
  return prandtl * height * ::exp(-blend) + (2.12 * ::log((1 + height) * prandtl) + root * root) * ::exp(-1 / blend);
}

// What the law says at one face. It gives way to the resolved gradient as y+ of the first cell falls from 4 to 1.
struct WallFriction {
  double share = 0;
  double speed = 0;  // u_tau
  Triple direction;
};

struct WallLaw {
  Array<WallSample> samples;  // for each boundary face; empty if no wall has the model
  Real viscosity = 0;

  template <class Vector>
  KOKKOS_FORCEINLINE_FUNCTION WallFriction friction(const BoundaryStencil& f, int n, const Vector& u,
                                                    int dimensions) const {
    if (samples.size() == 0 || samples(n).slot < 0) return {};
    const WallSample& sample = samples(n);
    Triple slip;
    Real through = 0;
    for (int a = 0; a < dimensions; ++a) {
      slip[a] = u(sample.slot, a) - 0.5F * (u(f.cell, a) + u(f.ghost, a));
      through += slip[a] * f.normal[a];
    }
    for (int a = 0; a < dimensions; ++a) slip[a] -= through * f.normal[a];
    const double speed = math::sqrt(slip[0] * slip[0] + slip[1] * slip[1] + slip[2] * slip[2]);
    if (!(speed * sample.height > viscosity)) return {};
    const double friction_speed = reichardt_height(speed * sample.height / viscosity) * viscosity / sample.height;
    const double s = ::fmin(math::max((friction_speed * sample.first_height / viscosity - 1) / 3, 0.0), 1.0);
    return {
        s * s * (3 - 2 * s), friction_speed, {{real(slip[0] / speed), real(slip[1] / speed), real(slip[2] / speed)}}};
  }

  // S . grad u_a, as it must be to give the stress.
  template <class Vector>
  KOKKOS_FORCEINLINE_FUNCTION Real velocity_flux(const BoundaryStencil& f, const WallFriction& law, const Vector& u,
                                                 int a) const {
    const Real resolved = boundary_flux(f, u, a);
    return law.share == 0
               ? resolved
               : resolved + law.share * (-f.size * law.speed * law.speed * law.direction[a] / viscosity - resolved);
  }

  // A scalar's fall from the wall to the sampled cell, per unit of its gradient at the wall.
  KOKKOS_FORCEINLINE_FUNCTION double film_thickness(int n, const WallFriction& law, Real diffusivity) const {
    return kader_temperature(law.speed * samples(n).height / viscosity, viscosity / diffusivity) * diffusivity /
           law.speed;
  }

  // S . grad q, for a scalar whose value on the wall is given.
  template <class Vector>
  KOKKOS_FORCEINLINE_FUNCTION Real scalar_flux(const BoundaryStencil& f, int n, const WallFriction& law,
                                               const Vector& q, Real diffusivity) const {
    const Real resolved = boundary_flux(f, q, 0);
    if (law.share == 0 || diffusivity == 0) return resolved;
    const double fall = 0.5F * (q(f.cell, 0) + q(f.ghost, 0)) - q(samples(n).slot, 0);
    return resolved + law.share * (f.size * fall / film_thickness(n, law, diffusivity) - resolved);
  }
};

// For output: where a flux is given, the ghosts get the law's value on the wall in place of the resolved one.
inline void model_wall_values(const BoundaryFaces& boundary, const WallLaw& law, const Vectors& u,
                              const Array<int>& has_value, const Vectors& gradient, Real diffusivity,
                              const Scalars& q) {
  const int dimensions = static_cast<int>(u.extent(1));
  for_each_item(
      {"wall values", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        const WallFriction friction = law.friction(f, n, u, dimensions);
        if (has_value(n) != 0 || friction.share == 0) return;
        const double on_wall = q(law.samples(n).slot) + gradient(n, 0) * law.film_thickness(n, friction, diffusivity);
        q(f.ghost) += friction.share * (2 * on_wall - q(f.cell) - q(f.ghost));
      });
}

}  // namespace skewflow::kernels
